using EddyHpc.Algebra;
using EddyHpc.Analyses;
using EddyHpc.Models;
using EddyHpc.Parallel;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Results;

/// <summary>Lets rank 0 write shapes that are divided among the ranks. It calls for a few faces at a time, so it never holds them all.</summary>
internal sealed class ShapeWriter
{
    private const int NumbersAtOnce = 1 << 14;

    private readonly CurrentShapes[] all;

    private ShapeWriter(ModalModel[] models) => all = Array.ConvertAll(models, model => model.Shapes);

    /// <summary>Runs work on rank 0 while the others answer its calls. Collective.</summary>
    public static void OnRoot(ModalModel[] models, Action<ShapeWriter> work) => World.Together(() =>
    {
        var writer = new ShapeWriter(models);
        if (!World.IsRoot)
        {
            writer.Answer();
            return;
        }
        try
        {
            work(writer);
        }
        finally
        {
            World.Broadcast<int>([]);
        }
    });

    public void Write(Hdf5File file, string path, CurrentShapes shapes)
    {
        if (shapes.Faces is null || shapes.Fluxes.Columns == 0)
        {
            file.Write(path, shapes.Faces is null ? shapes.Fluxes : new Matrix(shapes.Faces.Count, 0), "A");
            return;
        }
        var dataset = new Dataset(path, [shapes.Faces.Count, shapes.Fluxes.Columns], "A");
        for (int first = 0, step = 1 + NumbersAtOnce / shapes.Fluxes.Columns; first < shapes.Faces.Count; first += step)
        {
            int[] call = World.Broadcast([Array.IndexOf(all, shapes), first, Math.Min(first + step, shapes.Faces.Count)]);
            file.Write(dataset, Rows(call).Packed(), first);
        }
    }

    private void Answer()
    {
        while (World.Broadcast<int>(null) is [_, ..] call)
        {
            Rows(call);
        }
    }

    /// <summary>A call has the index of a model, and a range of faces.</summary>
    private Matrix Rows(int[] call) => all[call[0]].Faces!.OnRoot(all[call[0]].Fluxes, call[1]..call[2]);
}
