using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>Moves matrices between ranks.</summary>
internal static class MatrixMessages
{
    extension(World)
    {
        public static Matrix Broadcast(Matrix? matrix, int owner = 0)
        {
            int[] shape = World.Broadcast(World.Rank == owner ? new[] { matrix!.Rows, matrix.Columns } : null, owner);
            return new Matrix(shape[0], shape[1], World.Broadcast(World.Rank == owner ? matrix!.Packed() : null, owner));
        }

        /// <summary>Gives rank 0 the matrix that <paramref name="owner"/> holds. The others get its columns without any rows.</summary>
        public static Matrix ToRoot(Matrix? matrix, int owner)
        {
            int[] shape = World.Broadcast(World.Rank == owner ? new[] { matrix!.Rows, matrix.Columns } : null, owner);
            Matrix held = World.Rank == owner ? matrix! : new Matrix(World.IsRoot ? shape[0] : 0, shape[1]);
            World.Send(held.Entries, owner, 0);
            return World.IsRoot ? held : new Matrix(0, shape[1]);
        }

        public static Matrix Swap(Matrix matrix, int partner)
        {
            int[] shape = World.Swap([matrix.Rows, matrix.Columns], partner);
            return new Matrix(shape[0], shape[1], World.Swap(matrix.Packed(), partner));
        }

        /// <summary>The sum over ranks, on every rank. It may share the argument's storage.</summary>
        public static Matrix Sum(Matrix part) => World.Size == 1 ? part : new Matrix(part.Rows, part.Columns, World.Sum(part.Packed()));

        /// <summary>Sends consecutive rows to the ranks in turn, and receives theirs likewise, in place.</summary>
        public static void Exchange(Matrix outgoing, int[] sendRows, Matrix incoming, int[] receiveRows) =>
            World.Exchange<double>(outgoing.Entries, sendRows, incoming.Entries, receiveRows, outgoing.Columns);
    }
}
