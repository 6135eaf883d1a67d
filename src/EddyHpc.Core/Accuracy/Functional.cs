using System.Numerics;
using EddyHpc.Cases;

namespace EddyHpc.Accuracy;

/// <summary>One entry of an output, as a function of the currents. It says what drives them, and what drives their adjoint.</summary>
internal abstract record Functional
{
    /// <summary>
    /// Σ rᵢ Zᵢⱼ dⱼ over <see cref="Problem.PlacedSources"/>, without conjugation: an impedance, a voltage or a scan's signal.
    /// For a circuit's current it is the first-order change: an error δZ changes the current by Σ rᵢ δZᵢⱼ dⱼ.
    /// </summary>
    internal sealed record Reaction(Complex[] Receivers, Complex[] Drivers) : Functional
    {
        /// <summary>Whether the flux Z/jω takes the place of Z, as for a sensor that travels with a scan.</summary>
        public bool IsFlux { get; init; }
    }

    /// <summary>A reaction over the placed sources of <see cref="CarriedPositions.At"/>, for a scan that carries cells.</summary>
    internal sealed record Carried(Scan Scan, int Position, Reaction InPosition) : Functional;

    /// <summary>One of <see cref="Problem.Probes"/>, with the inputs at these amplitudes.</summary>
    internal sealed record Reading(int Probe, Complex[] Inputs) : Functional;

    /// <summary>The loss in one of <see cref="Problem.Regions"/>, or in the whole part if that is null.</summary>
    internal sealed record Loss(int? Region, Complex[] Inputs) : Functional;

    /// <summary>The force on one of <see cref="Problem.Forces"/> along an axis, or the torque about it.</summary>
    internal sealed record Force(int Body, int Axis, bool IsTorque, Complex[] Inputs) : Functional;

    /// <summary>Modes count from 0, slowest first.</summary>
    internal sealed record TimeConstant(int Mode) : Functional;
}
