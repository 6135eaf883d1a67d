using System.Runtime.ExceptionServices;

namespace EddyHpc.Parallel;

/// <summary>Loops over the threads of one rank. Bodies must not call MPI.</summary>
internal static class Threads
{
    public static int Count => Placement.Current.Threads;

    public static void For(int count, Action<int> body) => For(count, () => 0, (index, _) => body(index));

    /// <summary>Runs the body for each index, in any order, with scratch memory made once for each thread.</summary>
    public static void For<TScratch>(int count, Func<TScratch> makeScratch, Action<int, TScratch> body)
    {
        int next = -1;
        void Work()
        {
            TScratch scratch = makeScratch();
            for (int index; (index = Interlocked.Increment(ref next)) < count;)
            {
                body(index, scratch);
            }
        }

        int threads = Math.Min(Count, count);
        if (threads <= 1)
        {
            Work();
            return;
        }
        try
        {
            System.Threading.Tasks.Parallel.For(0, threads, _ => Work());
        }
        catch (AggregateException error)
        {
            ExceptionDispatchInfo.Throw(error.InnerExceptions[0]);
        }
    }
}
