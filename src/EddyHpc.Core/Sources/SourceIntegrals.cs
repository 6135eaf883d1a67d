using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>The fields and flux linkages of sources, for an input of 1. An instance serves one thread.</summary>
/// <param name="fieldTolerance">That of the Gauss rules for fields.</param>
internal sealed class SourceIntegrals(double fieldTolerance = PointIntegrator.FieldTolerance)
{
    private readonly PairIntegrator pairs = PairIntegrator.Create();
    private readonly PointIntegrator points = PointIntegrator.Create(fieldTolerance), tablePoints = RoundCoilPotential.NewIntegrator();

    /// <summary>B at each point.</summary>
    public Vec3[] Field(Source source, Vec3[] at)
    {
        Vec3[] field = [.. at.Select(point => source.Wires.Aggregate(source.Uniform, (sum, wire) => sum + wire.Field(point)))];
        var cloud = new PointCloud(at);
        var gradients = new Matrix(12, cloud.Stride);
        foreach ((CellGeometry cell, Vec3 moment) in source.Winding)
        {
            points.Gradients(cell, cloud, gradients);
            for (int i = 0; i < at.Length; i++)
            {
                field[i] += Physics.Mu0Over4Pi * new Vec3(gradients[0, i], gradients[1, i], gradients[2, i]).Cross(moment);
            }
        }
        return field;
    }

    /// <summary>The mean of sₖ A over each cell, with a row for each density and a column for each component.</summary>
    /// <param name="source">The source.</param>
    /// <param name="packs">The cells.</param>
    /// <param name="origin">Where a uniform field's A = B × (x − origin) / 2 vanishes; closed currents do not feel it.</param>
    public Matrix VectorPotential(Source source, CellPack[] packs, Vec3 origin)
    {
        CellGeometry[] cells = [.. packs.SelectMany(pack => pack.Cells)];
        var potential = new Matrix(cells.Sum(cell => cell.Densities), 3);
        void Add(int row, Vec3 value)
        {
            Span<double> entry = potential[row];
            (entry[0], entry[1], entry[2]) = (entry[0] + value.X, entry[1] + value.Y, entry[2] + value.Z);
        }

        var block = new Matrix(4, source.Winding.Length > 0 ? potential.Rows : 0);
        foreach ((CellGeometry piece, Vec3 moment) in source.Winding)
        {
            pairs.Block([piece], packs, block);
            for (int row = 0; row < potential.Rows; row++)
            {
                Add(row, Physics.Mu0Over4Pi * block[0, row] * moment);
            }
        }
        int first = 0;
        foreach (CellGeometry cell in cells)
        {
            Vec3[] means = new Vec3[source.Wires.Length > 0 ? cell.Densities : 0];
            WireTree.AddPotentials(source.Wires, cell, points, means);
            for (int k = 0; k < means.Length; k++)
            {
                Add(first + k, Physics.Mu0Over4Pi * means[k]);
            }
            for (int k = 0; k < cell.Densities && source.Uniform != default; k++)
            {
                Add(first + k, 0.5 * source.Uniform.Cross(k == 0 ? cell.Centroid - origin : cell.Whitening.Dual[k - 1]));
            }
            first += cell.Densities;
        }
        return potential;
    }

    /// <summary>Writes the same for a round coil in many positions: from its table, but for the cells that are too near.</summary>
    /// <param name="moved">The coil in each.</param>
    /// <param name="shifts">How far it has moved.</param>
    /// <param name="cells">The cells. Each takes all positions in turn, since neighbouring ones share its Gauss points.</param>
    /// <param name="table">The coil's.</param>
    /// <param name="potentials">A row for each component of each density, and a column for each position.</param>
    public void SetVectorPotentials(ReadOnlySpan<Source> moved, Vec3[] shifts, ReadOnlySpan<CellGeometry> cells, RoundCoilPotential table, Matrix potentials)
    {
        List<(int Position, CellGeometry Cell, int Row)> near = [];
        int first = 0;
        foreach (CellGeometry cell in cells)
        {
            Matrix own = potentials.Slice(first..(first + 3 * cell.Densities), ..);
            for (int position = 0; position < shifts.Length; position++)
            {
                if (!table.TryMeans(cell, shifts[position], tablePoints, own, position))
                {
                    near.Add((position, cell, first));
                }
            }
            first += own.Rows;
        }
        foreach (IGrouping<int, (int Position, CellGeometry Cell, int Row)> same in near.GroupBy(pair => pair.Position))
        {
            Matrix means = VectorPotential(moved[same.Key], CellPack.Of([.. same.Select(pair => pair.Cell)]), default);
            foreach ((int entry, int row) in same.SelectMany(pair => Enumerable.Range(pair.Row, 3 * pair.Cell.Densities)).Index())
            {
                potentials[row, same.Key] = means[entry / 3, entry % 3];
            }
        }
    }

    /// <summary>The flux of <paramref name="source"/> that links <paramref name="circuit"/>, which is not a uniform field.</summary>
    public double Linkage(Source circuit, Source source, Vec3 origin)
    {
        double linkage = WindingLinkage(circuit.Winding, source, origin) + WindingLinkage(source.Winding, circuit with { Winding = [] }, origin);
        linkage += WireTree.Linkage(circuit.Wires, source.Wires);
        foreach (Wire wire in circuit.Wires)
        {
            linkage += 0.5 * wire.Length * wire.Flow.Dot(source.Uniform.Cross(0.5 * (wire.From + wire.To) - origin));
        }
        return linkage;
    }

    private double WindingLinkage(WindingPiece[] winding, Source source, Vec3 origin)
    {
        Matrix potential = VectorPotential(source, CellPack.Of([.. winding.Select(piece => piece.Cell)]), origin);
        return winding.Select((piece, i) => piece.Moment.Dot(new Vec3(potential[4 * i, 0], potential[4 * i, 1], potential[4 * i, 2]))).Sum();
    }
}
