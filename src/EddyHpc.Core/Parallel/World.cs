using System.Runtime.InteropServices;
using System.Text;
using MPI;
using Environment = System.Environment;

namespace EddyHpc.Parallel;

/// <summary>
/// The ranks of this job. MPI starts on first use. Every method that moves data is collective.
/// Only arrays of primitives cross MPI.NET, since it serialises anything else with a formatter that .NET has dropped.
/// Errors are fatal in the bridge, so no call has a code to check.
/// </summary>
internal static unsafe partial class World
{
    private const int BytesInMessage = 1 << 30;

    private static readonly string[] LauncherVariables = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK", "SLURM_STEP_NUM_TASKS"];
    private static readonly Lazy<Session> Started = new(() => new Session());

    public static int Rank => IsAlone ? 0 : RankInJob;
    public static int Size => IsAlone ? 1 : Started.Value.Size;
    public static int RankInJob => Started.Value.Rank;

    /// <summary>Whether this rank is inside <see cref="Alone"/>.</summary>
    public static bool IsAlone { get; private set; }

    public static bool IsRoot => Rank == 0;
    public static bool IsRunning => Started.IsValueCreated;

    /// <summary>The launcher's variable that this process finds, if it was started by one.</summary>
    public static string? Launcher => LauncherVariables.FirstOrDefault(name => Environment.GetEnvironmentVariable(name) is not null);

    private static Intracommunicator All => IsAlone ? Communicator.self : Started.Value.Communicator;

    private static int Handle => IsAlone ? Unsafe.MPI_COMM_SELF : Unsafe.MPI_COMM_WORLD;

    /// <summary>Lets this rank work as a job of one, whatever the others do meanwhile.</summary>
    public static T Alone<T>(Func<T> work)
    {
        IsAlone = true;
        try
        {
            return work();
        }
        finally
        {
            IsAlone = false;
        }
    }

    public static string LibraryVersion()
    {
        const int Capacity = 256;
        NativeLibraries.Load(NativeLibraries.MpiBridge);
        byte* text = stackalloc byte[Capacity];
        _ = eddy_mpi_version(text, Capacity);
        return Marshal.PtrToStringUTF8((nint)text)!.Split(',', '\n')[0];
    }

    /// <summary>This rank's even share of the indices below <paramref name="count"/>.</summary>
    public static Range Share(int count) => Share(count, Rank, Size);

    public static Range Share(int count, int part, int parts) => (int)((long)count * part / parts)..(int)((long)count * (part + 1) / parts);

    /// <summary>This rank's items, when they are dealt to the ranks in turn.</summary>
    public static IEnumerable<T> Dealt<T>(IEnumerable<T> items) => items.Where((_, index) => index % Size == Rank);

    public static void Barrier() => All.Barrier();

    public static void Abort(int exitCode) => All.Abort(exitCode);

    public static void Stop()
    {
        if (IsRunning)
        {
            Started.Value.Dispose();
        }
    }

    /// <summary>Gives every rank the array that <paramref name="owner"/> holds; the others pass anything.</summary>
    public static T[] Broadcast<T>(T[]? values, int owner = 0)
        where T : unmanaged
    {
        if (Size == 1)
        {
            return values!;
        }
        int length = Rank == owner ? values!.Length : 0;
        All.Broadcast(ref length, owner);
        T[] shared = Rank == owner ? values! : GC.AllocateUninitializedArray<T>(length);
        if (length > 0)
        {
            All.Broadcast(ref shared, owner);
        }
        return shared;
    }

    public static string Broadcast(string? text, int owner = 0) =>
        Encoding.UTF8.GetString(Broadcast(Encoding.UTF8.GetBytes(text ?? ""), owner));

    /// <summary>Copies one rank's memory into another's of the same length. The other ranks pass it by.</summary>
    public static void Send<T>(Span<T> values, int from, int to)
        where T : unmanaged
    {
        fixed (T* start = values)
        {
            for (long sent = 0, bytes = (long)values.Length * sizeof(T); sent < bytes && from != to; sent += BytesInMessage)
            {
                (nint piece, int count) = ((nint)start + (nint)sent, (int)Math.Min(BytesInMessage, bytes - sent));
                if (Rank == from)
                {
                    _ = Unsafe.MPI_Send(piece, count, Unsafe.MPI_BYTE, to, 0, Handle);
                }
                else if (Rank == to)
                {
                    _ = Unsafe.MPI_Recv(piece, count, Unsafe.MPI_BYTE, from, 0, Handle, out _);
                }
            }
        }
    }

    /// <summary>Every rank's array, joined in rank order, on one rank. The others get none.</summary>
    public static T[] GatherOn<T>(int host, T[] part)
        where T : unmanaged
    {
        if (Size == 1)
        {
            return part;
        }
        int[] counts = All.Allgather(part.Length);
        T[] all = GC.AllocateUninitializedArray<T>(Rank == host ? counts.Sum() : 0);
        for (int rank = 0, first = 0; rank < Size && Rank == host; first += counts[rank++])
        {
            Send(all.AsSpan(first, counts[rank]), rank, host);
            if (rank == host)
            {
                part.CopyTo(all, first);
            }
        }
        Send(part.AsSpan(), Rank, host);
        return all;
    }

    /// <summary>Gives each rank the array that one rank makes for it.</summary>
    public static T[] Scatter<T>(Func<int, T[]> partOf, int owner)
        where T : unmanaged
    {
        T[] own = [];
        foreach (int rank in Enumerable.Range(0, Size).Where(rank => Rank == owner || Rank == rank))
        {
            T[]? part = Rank == owner ? partOf(rank) : null;
            int[] length = [part?.Length ?? 0];
            Send(length.AsSpan(), owner, rank);
            part ??= GC.AllocateUninitializedArray<T>(length[0]);
            Send(part.AsSpan(), owner, rank);
            own = Rank == rank ? part : own;
        }
        return own;
    }

    public static double Sum(double value) => All.Allreduce(value, Operation<double>.Add);

    public static double Max(double value) => All.Allreduce(value, Operation<double>.Max);

    public static bool Any(bool value) => Max(value ? 1 : 0) > 0;

    /// <summary>The sum over ranks, on every rank. It may be the argument itself.</summary>
    public static double[] Sum(double[] part)
    {
        if (Size == 1 || part.Length == 0)
        {
            return part;
        }
        double[] total = GC.AllocateUninitializedArray<double>(part.Length);
        All.Allreduce(part, Operation<double>.Add, ref total);
        return total;
    }

    /// <summary>Sums into <paramref name="total"/> on rank 0, for callers that reuse their buffers.</summary>
    public static void SumToRoot(double[] part, double[] total)
    {
        if (part.Length > 0)
        {
            All.Reduce(part, Operation<double>.Add, 0, ref total);
        }
    }

    /// <summary>Every rank's array, joined in rank order, on every rank.</summary>
    public static T[] Concatenate<T>(T[] part)
        where T : unmanaged
    {
        int[] counts = All.Allgather(part.Length);
        return Size == 1 || counts.Sum() == 0 ? part : All.AllgatherFlattened(part, counts);
    }

    public static string[] Gather(string text) => Encoding.UTF8.GetString(Concatenate(Encoding.UTF8.GetBytes(text + '\0'))).Split('\0')[..^1];

    /// <summary>Sends one list to each rank, and returns the list that each has sent here.</summary>
    public static int[][] Exchange(int[][] outgoing)
    {
        int[] sendCounts = Array.ConvertAll(outgoing, list => list.Length), receiveCounts = ExchangeCounts(sendCounts);
        int[] incoming = new int[receiveCounts.Sum()];
        Exchange<int>([.. outgoing.SelectMany(list => list)], sendCounts, incoming, receiveCounts, 1);
        int[][] lists = new int[Size][];
        for (int rank = 0, first = 0; rank < Size; first += receiveCounts[rank++])
        {
            lists[rank] = incoming[first..(first + receiveCounts[rank])];
        }
        return lists;
    }

    /// <summary>The same for one number.</summary>
    public static int[] ExchangeCounts(int[] outgoing)
    {
        int[] ones = Array.ConvertAll(outgoing, _ => 1), incoming = new int[Size];
        Exchange<int>(outgoing, ones, incoming, ones, 1);
        return incoming;
    }

    /// <summary>Sends consecutive rows to the ranks in turn, and receives theirs likewise. Floats travel as integers of their size.</summary>
    public static void Exchange<T>(ReadOnlySpan<T> outgoing, int[] sendRows, Span<T> incoming, int[] receiveRows, int width)
        where T : unmanaged =>
        Exchange(outgoing, sendRows, incoming, receiveRows, width, sizeof(T) == sizeof(double) ? Unsafe.MPI_DOUBLE : Unsafe.MPI_INT);

    /// <summary>Runs work that may fail on some ranks only, and throws the first rank's failure on all of them.</summary>
    public static void Together(Action work)
    {
        EddyHpcException? failure = null;
        try
        {
            work();
        }
        catch (EddyHpcException error) when (Size > 1)
        {
            failure = error;
        }
        int first = All.Allreduce(failure is null ? Size : Rank, Operation<int>.Min);
        if (first < Size)
        {
            throw EddyHpcException.WithCode(Broadcast([failure?.ExitCode ?? 0], first)[0], Broadcast(failure?.Message, first));
        }
    }

    /// <summary>Runs work on rank 0, the only rank that touches files. Its failure is thrown on all ranks.</summary>
    public static void OnRoot(Action work) => Together(IsRoot ? work : () => { });

    /// <summary>As <see cref="OnRoot(Action)"/>; the other ranks get the default value.</summary>
    public static T? OnRoot<T>(Func<T> work)
    {
        T? result = default;
        OnRoot(() => { result = work(); });
        return result;
    }

    private static void Exchange<T>(ReadOnlySpan<T> outgoing, int[] sendRows, Span<T> incoming, int[] receiveRows, int width, int datatype)
        where T : unmanaged
    {
        int[] Counts(int[] rows) => Array.ConvertAll(rows, count => checked(count * width));
        int[] Offsets(int[] rows) => [.. rows.Select((_, rank) => checked(rows[..rank].Sum() * width))];
        fixed (T* from = outgoing, to = incoming)
        {
            _ = Unsafe.MPI_Alltoallv(
                (nint)from, Counts(sendRows), Offsets(sendRows), datatype, (nint)to, Counts(receiveRows), Offsets(receiveRows), datatype, Handle);
        }
    }

    [LibraryImport(NativeLibraries.MpiBridge)]
    private static partial void eddy_prepare_singleton();

    [LibraryImport(NativeLibraries.MpiBridge)]
    private static partial int eddy_mpi_version(byte* text, int capacity);

    private sealed class Session : IDisposable
    {
        private readonly MPI.Environment environment;

        public Session()
        {
            NativeLibraries.Load(NativeLibraries.MpiBridge);
            if (Launcher is null)
            {
                eddy_prepare_singleton();
            }
            string[] arguments = [];
            environment = new MPI.Environment(ref arguments, Threading.Serialized);
            Communicator = MPI.Communicator.world;
            (Rank, Size) = (Communicator.Rank, Communicator.Size);
        }

        public Intracommunicator Communicator { get; }
        public int Rank { get; }
        public int Size { get; }

        public void Dispose() => environment.Dispose();
    }
}
