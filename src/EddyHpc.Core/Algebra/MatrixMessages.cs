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

        /// <summary>The sum over ranks, on every rank. It may share the argument's storage.</summary>
        public static Matrix Sum(Matrix part) => World.Size == 1 ? part : new Matrix(part.Rows, part.Columns, World.Sum(part.Packed()));

        /// <summary>Sends consecutive rows to the ranks in turn, and receives theirs likewise, in place.</summary>
        public static void Exchange(Matrix outgoing, int[] sendRows, Matrix incoming, int[] receiveRows) =>
            World.Exchange<double>(outgoing.Entries, sendRows, incoming.Entries, receiveRows, outgoing.Columns);
    }
}
