using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Analyses;

/// <summary>One configuration's scans, and a flaw's signatures in them.</summary>
internal sealed class ScanAnalysis(AnalysisContext context, string group)
{
    // The estimate of a sketch's error is that of a poorer one, and so may pass the tolerance by this much.
    private const double Leniency = 10;

    private readonly Problem problem = context.Problem;
    private double sketchError;

    private IEnumerable<(Scan Scan, ScanSignal Signal)> Signals => problem.AllScans.SelectMany(scan => scan.Signals, (scan, signal) => (scan, signal));

    /// <summary>Writes one frequency. Collective.</summary>
    public void Write(int row, FrequencyResponse response)
    {
        double omega = Math.Tau * problem.Studies.Hz[row];
        Matrix values = Matrix.SideBySide(response.Scans, Carried(context.Solution, omega));
        Matrix? signatures = context.IsFlaw && Signals.Any(own => !own.Scan.IsAbsolute) ? Signatures(omega, response, values) : null;
        context.Save(store =>
        {
            int first = 0;
            foreach ((Scan scan, ScanSignal signal) in Signals)
            {
                Matrix? written = (scan.IsAbsolute ? values : signatures)?.Slice(.., first..(first + scan.Shifts.Length));
                first += scan.Shifts.Length;
                if (written is not null)
                {
                    store.Write(DatasetOf(scan, signal, scan.IsAbsolute ? "scan" : "scan_signature"), written.Transposed().Packed(), row);
                }
            }
        });
    }

    /// <summary>On rank 0, after the last frequency.</summary>
    public void Finish(IResultStore store)
    {
        foreach ((Scan scan, ScanSignal signal) in Signals.Where(own => own.Scan.IsAbsolute))
        {
            context.WriteSignature(store, DatasetOf(scan, signal, "scan"), $"{group}/scan_signature/{signal.Name}");
        }
        if (sketchError > Leniency * problem.Solver.Tolerance)
        {
            context.Log.Warn(
                $"the signature of {Wording.Quote(context.Configuration)} comes from {problem.SketchWidth} mixtures of the scan's positions, which leaves an estimated error of "
                + $"{sketchError:g2} beside that of the mesh. Set directions = {2 * problem.SketchWidth} in the scan, or absolute = true.");
        }
    }

    private Dataset DatasetOf(Scan scan, ScanSignal signal, string folder) =>
        new($"{group}/{folder}/{signal.Name}", [problem.Studies.Hz.Length, .. scan.Shape], signal.Units, IsComplex: true);

    private Matrix Signatures(double omega, FrequencyResponse own, Matrix values)
    {
        Solution background = context.Background!;
        var whole = new FrequencyResponse(problem, background.System, omega, background.Respond);
        Matrix signatures = values - Matrix.SideBySide(whole.Scans, Carried(background, omega));
        if (problem.SketchWidth > 0)
        {
            (Matrix sketched, double error) = ScanSketch.Signatures(problem, omega, own.Sketch - whole.Sketch);
            signatures.Slice(.., ..sketched.Columns).Set(sketched);
            sketchError = Math.Max(sketchError, error);
        }
        return signatures;
    }

    /// <summary>The signals of the scans that carry cells, from the model of each position.</summary>
    private Matrix Carried(Solution solution, double omega)
    {
        var models = new Queue<ModalModel>(solution.Carried);
        Matrix Of(Scan scan)
        {
            Problem standing = CarriedPositions.Standing(problem, scan);
            Matrix[] positions = [.. scan.Shifts.Select(_ => models.Dequeue()).Select(model => new FrequencyResponse(standing, model.System, omega, model.Core.Respond).Scans)];
            return Matrix.Of(2, scan.Signals.Length * positions.Length, (part, column) => positions[column % positions.Length][part, column / positions.Length]);
        }
        return Matrix.SideBySide([new Matrix(2, 0), .. problem.CarriedScans.Select(Of)]);
    }
}
