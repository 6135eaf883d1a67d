using System.Runtime.InteropServices;
using EddyHpc.Accuracy;
using EddyHpc.Accuracy.Adaptive;
using EddyHpc.Algebra;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Models;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;
using EddyHpc.Solvers;

namespace EddyHpc.Runs;

/// <summary>Where a run has got to: the method, how many analyses are done over all configurations, and the next one's progress.</summary>
internal sealed record RunState(string Fingerprint, Method Method, int Analyses, TransientProgress? Transient)
{
    /// <summary>On rank 0: what the results file held then, and what the run had told its user, one item a line.</summary>
    public string Ledger { get; init; } = "";

    public string Warnings { get; init; } = "";
    public string Notes { get; init; } = "";
}

/// <summary>
/// The finished work that a killed run can go on from, in files that appear whole or not at all.
/// Rank 0 alone has the folder. Methods are collective unless they say otherwise.
/// </summary>
/// <param name="folder">On rank 0.</param>
/// <param name="log">Where notes go.</param>
/// <param name="scope">Tells the integrals and models of one mesh from those of another.</param>
internal sealed class Checkpoint(string? folder, RunLog log, string scope = "") : IModelStore, IAdaptationStore, ILeafStore
{
    public const string Prefix = "checkpoint-";

    private const string Integrals = "integrals-";

    // The integrals are kept only if writing them, at this rate, is instant or adds little to computing them. A loss of a few seconds does not count.
    private const double BytesInSecond = 5e8, InstantSeconds = 0.01, AffordableShare = 0.1, BearableSeconds = 10;
    private const int BytesInMessage = 1 << 22;

    private static readonly string[] DrawingOrder = ["frequency", "time", "mode"];

    public void Save(RunState state) => World.OnRoot(() => SafeFiles.WriteHdf5(PathOf("state.h5"), file =>
    {
        file.SetAttribute("/", "fingerprint", state.Fingerprint);
        file.SetAttribute("/", "ledger", state.Ledger);
        file.SetAttribute("/", "warnings", state.Warnings);
        file.SetAttribute("/", "notes", state.Notes);
        file.Write("/position", [(int)state.Method, state.Analyses, state.Transient?.Sample ?? -1], "1");
        file.Write("/state", state.Transient?.State ?? new Matrix(0, 0), "1");
        file.Write("/sums", state.Transient?.Sums ?? new Matrix(0, 0), "1");
        file.Write("/largest_B", state.Transient?.LargestB ?? new Matrix(0, 0), "T");
    }));

    public RunState? LoadState() => Load("state.h5", file =>
    {
        string Text(string name) => World.OnRoot(() => file!.Attribute("/", name) as string) ?? "";
        double[] position = Shared(file, "/position").Packed();
        string fingerprint = World.Broadcast(World.OnRoot(() => file!.Attribute<string>("/", "fingerprint")));

        // Release 1.0.0 did not keep it.
        Matrix largestB = World.Any(World.OnRoot(() => file!.Holds("/largest_B"))) ? Shared(file, "/largest_B") : new Matrix(0, 0);
        TransientProgress? transient = position[2] < 0
            ? null
            : new((int)position[2], Shared(file, "/state"), Shared(file, "/sums")) { LargestB = largestB };
        return new RunState(fingerprint, (Method)position[0], (int)position[1], transient)
        {
            Ledger = Text("ledger"),
            Warnings = Text("warnings"),
            Notes = Text("notes"),
        };
    });

    public IModelStore For(Mesh mesh) => new Checkpoint(folder, log, $"{MeshTables.Fingerprint(mesh)}-");

    public void Save(AdaptationState state) => World.OnRoot(() => SafeFiles.WriteHdf5(PathOf("mesh.h5"), file =>
    {
        file.Write("/round", [state.Round], "1");
        file.Write("/targets", state.Targets.Table, "1");
        file.Write("/mesh", state.Coarse);
    }));

    public AdaptationState? LoadAdaptation(string source, double accuracy) => Load("mesh.h5", file =>
    {
        var targets = new Targets(accuracy) { Table = Shared(file, "/targets") };
        return new AdaptationState((int)Shared(file, "/round")[0, 0], MeshIO.Read(file, "/mesh", source), targets);
    });

    public void Save(int round, RefinedMesh mesh) => World.OnRoot(() => SafeFiles.WriteHdf5(PathOf(LeavesName(mesh)), file =>
    {
        file.Write("/round", [round], "1");
        ModelCells.WriteMesh(file, "/mesh", mesh);
    }));

    public KeptLeaves? LoadLeaves(CurvedPart part) =>
        Load(LeavesName(part.Outline), file => new KeptLeaves((int)Shared(file, "/round")[0, 0], ModelCells.ReadMesh(file, "/mesh", part)));

    public void Save(int first, ModalModel[] models)
    {
        using RunLog.Phase phase = log.Begin("write");
        ShapeWriter.OnRoot(models, shapes => SafeFiles.WriteHdf5(PathOf($"models-{scope}{first}.h5"), file =>
        {
            foreach ((int i, ModalModel model) in models.Index())
            {
                ModelFile.Write(file, $"/{i}", model, shapes);
            }
        }));
    }

    public ModalModel[]? LoadModels(int first, int count) =>
        Load($"models-{scope}{first}.h5", ModalModel[] (file) => [.. Enumerable.Range(0, count).Select(i => ModelFile.Read(file, $"/{i}", ShapeReaders.Root))]);

    /// <summary>On rank 0 alone: keeps a current until all configurations' can be drawn together.</summary>
    public void Save(int configuration, CellField field) =>
        SafeFiles.WriteHdf5(PathOf($"cells-{configuration}-{Array.IndexOf(DrawingOrder, field.Kind)}-{field.Index:D10}.h5"), file =>
        {
            file.Write("/label", [Array.IndexOf(DrawingOrder, field.Kind), field.Index, field.Value], "1");
            file.Write("/table", field.Table, "W/m^3, and then A/m^2");
            file.Write("/magnetization", field.Magnetization, "A/m");
            file.Write("/force_density", field.ForceDensity, "N/m^3");
        });

    /// <summary>On rank 0 alone: a configuration's currents, by frequency, then by time, then by mode.</summary>
    public IEnumerable<CellField> Fields(int configuration) => Directory.GetFiles(folder!, $"{Prefix}cells-{configuration}-*.h5").Order(StringComparer.Ordinal).Select(path =>
    {
        using var file = Hdf5File.Open(path);
        double[] label = file.Read("/label");
        return new CellField(DrawingOrder[(int)label[0]], (int)label[1], label[2], file.ReadMatrix("/table"))
        {
            Magnetization = file.ReadMatrix("/magnetization"),
            ForceDensity = file.Holds("/force_density") ? file.ReadMatrix("/force_density") : new(0, 0),
        };
    });

    public void Fill<T>(string name, NativeBuffer<T> buffer, Action work)
        where T : unmanaged
    {
        // Their order depends on the ranks and on the build.
        string path = PathOf($"{Integrals}{scope}{name}-{World.Size}-ranks-{typeof(Checkpoint).Module.ModuleVersionId:N}.bin");
        if (World.Broadcast(World.OnRoot(() => KeptLengths(path, Marshal.SizeOf<T>()))) is [_, ..] kept)
        {
            log.Notice("the integrals of L come from the interrupted run.");
            buffer.Resize(kept[World.Rank]);
            Transfer(buffer, kept, path, FileMode.Open);
            return;
        }
        double start = log.Seconds;
        work();
        long[] lengths = World.Concatenate([buffer.Length]);
        long bytes = lengths.Sum() * Marshal.SizeOf<T>();
        if (World.Any(bytes / BytesInSecond < Math.Max(InstantSeconds, AffordableShare * (log.Seconds - start - BearableSeconds)))
            && World.Any(World.IsRoot && new DriveInfo(Path.GetFullPath(folder!)).AvailableFreeSpace > 4 * bytes))
        {
            using RunLog.Phase phase = log.Begin("write");
            Transfer(buffer, lengths, $"{path}.draft", FileMode.Create);
            World.OnRoot(() => SafeFiles.Guard(path, () => File.Move($"{path}.draft", path, overwrite: true)));
        }
    }

    public void DropIntegrals() => World.OnRoot(() => SafeFiles.Guard(folder!, () => Array.ForEach(Directory.GetFiles(folder!, $"{Prefix}{Integrals}*"), File.Delete)));

    public string PathOf(string name) => Path.Combine(folder ?? "", Prefix + name);

    private static string LeavesName(RefinedMesh mesh) => $"leaves-{MeshTables.Fingerprint(mesh.Roots.Solid.Mesh)}.h5";

    private static Matrix Shared(Hdf5File? file, string path) => World.Broadcast(World.OnRoot(() => file!.ReadMatrix(path)));

    /// <summary>The length of each rank's buffer, which ends a file of integrals. Empty if that is missing or cut short.</summary>
    private static long[] KeptLengths(string path, int itemBytes)
    {
        long[] lengths = new long[World.Size];
        long size = File.Exists(path) ? new FileInfo(path).Length - sizeof(long) * lengths.Length : -1;
        if (size >= 0)
        {
            SafeFiles.Guard(path, () =>
            {
                using FileStream file = File.OpenRead(path);
                file.Position = size;
                file.ReadExactly(MemoryMarshal.AsBytes(lengths.AsSpan()));
            });
        }
        return lengths.Min() >= 0 && lengths.Sum(length => (double)length * itemBytes) == size ? lengths : [];
    }

    /// <summary>Moves each rank's buffer to or from one file on rank 0, in pieces.</summary>
    private static void Transfer<T>(NativeBuffer<T> buffer, long[] lengths, string path, FileMode mode)
        where T : unmanaged
    {
        FileStream? file = null;
        void WithFile(Action work) => World.OnRoot(() => SafeFiles.Guard(path, work));
        WithFile(() => file = new FileStream(path, mode, FileAccess.ReadWrite, FileShare.None, bufferSize: 0));
        using (file)
        {
            int itemBytes = Marshal.SizeOf<T>(), piece = (int)Math.Clamp(lengths.Max(), 1, BytesInMessage / itemBytes);
            byte[] message = new byte[piece * itemBytes];
            foreach ((int rank, long length) in lengths.Index())
            {
                for (long first = 0; first < length; first += piece)
                {
                    int count = (int)Math.Min(piece, length - first);
                    Span<byte> own = rank == World.Rank ? MemoryMarshal.AsBytes(buffer.Slice(first, count)) : [];
                    if (mode == FileMode.Open)
                    {
                        WithFile(() => file!.ReadExactly(message, 0, count * itemBytes));
                        World.Send<byte>(message, 0, rank);
                        message.AsSpan(0, own.Length).CopyTo(own);
                    }
                    else
                    {
                        own.CopyTo(message);
                        World.Send<byte>(message, rank, 0);
                        WithFile(() => file!.Write(message, 0, count * itemBytes));
                    }
                }
            }
            if (mode == FileMode.Create)
            {
                WithFile(() => file!.Write(MemoryMarshal.AsBytes(lengths.AsSpan())));
            }
        }
    }

    private T? Load<T>(string name, Func<Hdf5File?, T> read)
        where T : class
    {
        World.OnRoot(() => FileLocks.RequireFree(PathOf(name), forWriting: false));
        try
        {
            using Hdf5File? file = World.OnRoot(() => File.Exists(PathOf(name)) ? Hdf5File.Open(PathOf(name)) : null);
            return World.Any(file is not null) ? read(file) : null;
        }
        catch (InputException)
        {
            log.Notice($"{PathOf(name)} is damaged, so that work is done again.");
            return null;
        }
    }
}
