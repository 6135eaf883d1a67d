using System.Globalization;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using EddyHpc.Parallel;
using EddyHpc.Results.Hdf5;
using EddyHpc.Runs;

namespace EddyHpc;

/// <summary>The MPI job that this process is a rank of. Without a launcher it is a job of one.</summary>
public static partial class Job
{
    // Threaded OpenBLAS overflows a smaller stack.
    private const int StackBytes = 64 << 20;

    private static readonly Lock OneAtATime = new();

    private static int? exitCode;

    static Job() => AppDomain.CurrentDomain.ProcessExit += (_, _) => World.Stop();

    /// <summary>Whether this is rank 0, which reads and writes the files.</summary>
    public static bool IsRoot => World.IsRoot;

    /// <summary>Standard output on rank 0, and a writer that discards text on the others.</summary>
    public static TextWriter Output => IsRoot ? Terminal.Output : TextWriter.Null;

    /// <summary>What rank 0 does when a signal ends the job. It holds the lock on HDF5, and returns what to tell the user.</summary>
    internal static Func<string>? OnInterrupt { get; set; }

    /// <summary>
    /// Runs a program's work as the command line does. A failure on any rank ends all ranks with one message on standard error,
    /// and SIGINT or SIGTERM leaves a readable results file.
    /// </summary>
    /// <returns>The exit code: that of the work, or of its failure.</returns>
    public static int Run(Func<int> work)
    {
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupted);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupted);
        try
        {
            _ = World.Size;
            return (exitCode = work()).Value;
        }
        catch (EddyHpcException error)
        {
            if (!World.IsRunning || World.IsRoot)
            {
                Terminal.Error($"error: {error.Message}");
            }
            return (exitCode = error.ExitCode).Value;
        }
        catch (Exception error)
        {
            return Abort(error);
        }
        finally
        {
            World.Stop();
        }
    }

    /// <summary>Runs the library's work on a thread with a large stack and the invariant culture, so that no output depends on the locale.</summary>
    internal static T OnWorker<T>(Func<T> work)
    {
        T result = default!;
        ExceptionDispatchInfo? failure = null;
        var worker = new Thread(
            () =>
            {
                CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
                try
                {
                    World.Together(() => NativeLibraries.Load(NativeLibraries.Algebra));
                    _ = (Placement.Current, MemoryBudget.OfRank);
                    result = work();
                }
                catch (Exception error)
                {
                    failure = ExceptionDispatchInfo.Capture(error);
                }
            },
            StackBytes);
        lock (OneAtATime)
        {
            worker.Start();
            worker.Join();
        }
        failure?.Throw();
        return result;
    }

    internal static void OnWorker(Action work) => OnWorker(() =>
    {
        work();
        return 0;
    });

    /// <summary>Ends the job after a failure that other ranks may not share. Each waits its turn, so that only the first speaks.</summary>
    private static int Abort(Exception error)
    {
        bool isMemory = error is OutOfMemoryException;
        int rank = World.IsRunning ? World.Rank : 0, code = isMemory ? CapacityException.Code : 1;
        Thread.Sleep(TimeSpan.FromSeconds(2 * Math.Log2(1 + rank)));
        Terminal.Error(isMemory
            ? $"error: rank {rank} ran out of memory. Run check to see what each method needs, and use more hosts or a coarser mesh."
            : $"error: rank {rank} failed: {error.Message} This is a fault in EddyHpc; EDDYHPC_TRACE=1 shows where.");
        if (Environment.GetEnvironmentVariable("EDDYHPC_TRACE") is not null)
        {
            Terminal.Error(error.ToString());
        }
        if (World.IsRunning && World.Size > 1)
        {
            World.Abort(code);
        }
        return code;
    }

    private static void Interrupted(PosixSignalContext signal)
    {
        signal.Cancel = true;
        if (exitCode is { } code)
        {
            // The work is over; the launcher is only hurrying the ranks that are still leaving.
            Exit(code);
        }
        ScratchFolder.RemoveAll();
        if (World.IsRunning && World.RankInJob != 0)
        {
            // The launcher kills every rank as soon as one has gone.
            Thread.Sleep(TimeSpan.FromSeconds(0.5));
        }
        else
        {
            Hdf5File.Gate.Enter();
            Terminal.Error($"\nerror: stopped by {signal.Signal}.{OnInterrupt?.Invoke()}");
        }
        Exit(1);
    }

    /// <summary>Leaves without finalising MPI, which would wait for ranks that are still at work.</summary>
    [LibraryImport("libc", EntryPoint = "_exit")]
    private static partial void Exit(int code);
}
