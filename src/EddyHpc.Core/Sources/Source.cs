using System.Numerics;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>A given current outside the conductor, for an input of 1: a coil, a port's lead, or a uniform field.</summary>
/// <param name="Name">Its name in the case.</param>
/// <param name="Amplitude">The input's peak value.</param>
/// <param name="Waveform">What multiplies the amplitude in a transient.</param>
internal sealed record Source(string Name, double Amplitude, Waveform Waveform)
{
    private static readonly Lazy<WindingPiece[]> NoPieces = new(() => []);

    // The pieces of a moved copy cost milliseconds, and the moments on panels need only its shape.
    private Lazy<WindingPiece[]> Pieces { get; init; } = NoPieces;

    /// <summary>In degrees, for the frequency analysis.</summary>
    public double Phase { get; init; }

    /// <summary>That of its own wire or lead.</summary>
    public double Resistance { get; init; }

    public Complex Phasor => Turned(Amplitude, Phase);

    public WindingPiece[] Winding
    {
        get => Pieces.Value;
        init => (Pieces, Shape) = (new(value), value is [var first, ..] ? first.Whole : null);
    }

    /// <summary>The winding's true shape, if it is circular.</summary>
    public Racetrack? Round { get; init; }

    /// <summary>The true shape of any winding.</summary>
    public Racetrack? Shape { get; private init; }

    /// <summary>The current that a closed coil carries round for an input of 1; 0 for any other source.</summary>
    public double Turns { get; init; }

    public Wire[] Wires { get; init; } = [];
    public Vec3 Uniform { get; init; }

    /// <summary>The corners of the winding and the ends of the wires.</summary>
    public Vec3[] Outline => [.. Winding.SelectMany(piece => piece.Cell.Corners), .. Wires.SelectMany(wire => new[] { wire.From, wire.To })];

    public static Complex Turned(double amplitude, double degrees) => amplitude * new Complex(double.CosPi(degrees / 180), double.SinPi(degrees / 180));

    /// <summary>Straight wires through points. Repeated points are passed over.</summary>
    public static Wire[] WiresThrough(Vec3[] points, double current, double radius)
    {
        double length = LengthThrough(points);
        return [.. points.Zip(points.Skip(1), (from, to) => new Wire(from, to, current, radius)).Where(wire => wire.Length > 1e-12 * length)];
    }

    public static double LengthThrough(Vec3[] points) => points.Zip(points.Skip(1), (from, to) => (to - from).Length).Sum();

    /// <summary>A triangle of wire with a magnetic moment of 1.</summary>
    public static Wire[] Dipole(Vec3 center, Vec3 axis, double radius)
    {
        Vec3 x = axis.Perpendicular(), y = axis.Cross(x);
        Vec3[] corners = [.. Enumerable.Range(0, 4).Select(i => double.SinCosPi(2.0 * i / 3)).Select(turn => center + radius * (turn.CosPi * x + turn.SinPi * y))];
        return WiresThrough(corners, 4 / (3 * Math.Sqrt(3) * radius * radius), radius / 100);
    }

    /// <param name="place">A rigid motion. It may be called later.</param>
    /// <param name="turn">Its rotation, if it has one.</param>
    public Source Moved(Func<Vec3, Vec3> place, Mat3? turn)
    {
        Vec3 Turned(Vec3 vector) => turn is { } rotation ? rotation * vector : vector;
        Racetrack? shape = Shape is { Frame: var frame } own
            ? own with { Center = place(own.Center), Frame = new Mat3(Turned(frame.A), Turned(frame.B), Turned(frame.C)) }
            : null;
        WindingPiece MovedPiece(WindingPiece piece) =>
            new(new CellGeometry(piece.Cell.Kind, [.. piece.Cell.Corners.Select(place)]), Turned(piece.Moment)) { Whole = shape! };
        return this with
        {
            Round = Round is null ? null : shape,
            Shape = shape,
            Pieces = shape is null ? NoPieces : new(() => Array.ConvertAll(Winding, MovedPiece)),
            Wires = [.. Wires.Select(wire => wire with { From = place(wire.From), To = place(wire.To) })],
        };
    }
}

/// <summary>A cell with a uniform current density J, given by its moment ∫ J dV.</summary>
internal readonly record struct WindingPiece(CellGeometry Cell, Vec3 Moment)
{
    /// <summary>The winding that it is cut from.</summary>
    public required Racetrack Whole { get; init; }
}
