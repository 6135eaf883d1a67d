using EddyHpc.Algebra;

namespace EddyHpc.Elements;

/// <summary>
/// Continuous potentials, or fields with continuous tangential parts, of one order on a refined mesh.
/// It is a map from unknowns to each cell's polynomials. A part that hangs has no unknowns, and takes its owner's polynomial.
/// </summary>
internal sealed class ConformingSpace
{
    private const int Size = LineBasis.Size;

    private readonly Incidence incidence;
    private readonly int[] components;
    private readonly int rowsInCell;
    private readonly (int Start, int End)[] spans;
    private readonly List<int> columns = [], ownRows = [];
    private readonly List<double> values = [];

    /// <param name="incidence">The mesh.</param>
    /// <param name="order">1 to 3.</param>
    /// <param name="components">For each, a bit for the axes along which it is a derivative.</param>
    private ConformingSpace(Incidence incidence, int order, int[] components)
    {
        (this.incidence, this.components, Order) = (incidence, components, order);
        rowsInCell = components.Length * Cube.Functions;
        spans = new (int, int)[rowsInCell * incidence.Mesh.Count];
        int[][] rowsOfPart = [.. Enumerable.Range(0, Cube.Parts).Select(RowsOf)];
        for (int index = 0; index < incidence.Owners.Length; index++)
        {
            int owner = incidence.Owners[index];
            foreach (int local in owner == Incidence.None ? [] : rowsOfPart[index % Cube.Parts])
            {
                Enter(index / Cube.Parts * rowsInCell + local, isOwn: owner == index);
            }
        }
        OwnRows = [.. ownRows];
        var rows = new SparseBuilder(Count, spans.Length);
        for (int row = 0; row < spans.Length; row++)
        {
            Resolve(row);
            for (int entry = spans[row].Start; entry < spans[row].End; entry++)
            {
                rows.Add(columns[entry], values[entry]);
            }
            rows.EndRow();
        }
        Rows = rows.Build();
        (spans, columns, values) = ([], [], []);
    }

    public int Order { get; }
    public int Count => OwnRows.Length;

    /// <summary>From unknowns to coefficients: a row for each cell, component and function in turn.</summary>
    public SparseMatrix Rows { get; }

    /// <summary>For each unknown, the row that is that unknown itself.</summary>
    public int[] OwnRows { get; }

    public static ConformingSpace OfPotentials(Incidence incidence, int order) => new(incidence, order, [0]);

    /// <summary>Nédélec's space. A component is the field's product with the tangent along that axis.</summary>
    public static ConformingSpace OfFields(Incidence incidence, int order) => new(incidence, order, [1, 2, 4]);

    public (int Cell, int Component, int Function) Describe(int row) =>
        (row / rowsInCell, row % rowsInCell / Cube.Functions, row % Cube.Functions);

    /// <summary>The entity of the root mesh in which an unknown lives.</summary>
    public int RootEntityOf(int unknown)
    {
        (int cell, int component, int function) = Describe(OwnRows[unknown]);
        return incidence.Mesh.FrameOf(cell, Cube.PartOf(function, components[component])).Entity;
    }

    private int[] RowsOf(int part) =>
    [
        .. Enumerable.Range(0, rowsInCell).Where(row =>
            Cube.Holds(row % Cube.Functions, components[row / Cube.Functions], Order)
            && Cube.PartOf(row % Cube.Functions, components[row / Cube.Functions]) == part),
    ];

    /// <summary>Gives a row an unknown of its own, or leaves it to be resolved.</summary>
    private void Enter(int row, bool isOwn)
    {
        spans[row] = isOwn ? (columns.Count, columns.Count + 1) : (-1, -1);
        if (isOwn)
        {
            columns.Add(ownRows.Count);
            values.Add(1);
            ownRows.Add(row);
        }
    }

    /// <summary>Writes a row in the unknowns, by way of its owner's rows. Those lie on coarser lines, so this ends.</summary>
    private void Resolve(int row)
    {
        if (spans[row].Start >= 0)
        {
            return;
        }
        Span<double> weights = stackalloc double[3 * Size];
        int firstOfOwner = Restriction(row, weights);
        Span<(int Row, double Weight)> terms = stackalloc (int, double)[Size * Size];
        int count = 0;
        for (int k = 0; k <= Order; k++)
        {
            for (int j = 0; j <= Order && weights[2 * Size + k] != 0; j++)
            {
                for (int i = 0; i <= Order && weights[Size + j] != 0; i++)
                {
                    if (weights[i] != 0)
                    {
                        int ownersRow = firstOfOwner + i + Size * (j + Size * k);
                        terms[count++] = (ownersRow, weights[i] * weights[Size + j] * weights[2 * Size + k]);
                        Resolve(ownersRow);
                    }
                }
            }
        }
        Combine(row, terms[..count]);
    }

    private void Combine(int row, ReadOnlySpan<(int Row, double Weight)> terms)
    {
        int start = columns.Count;
        foreach ((int from, double weight) in terms)
        {
            for (int entry = spans[from].Start; entry < spans[from].End; entry++)
            {
                int known = columns.IndexOf(columns[entry], start);
                if (known >= 0)
                {
                    values[known] += weight * values[entry];
                }
                else
                {
                    columns.Add(columns[entry]);
                    values.Add(weight * values[entry]);
                }
            }
        }
        spans[row] = (start, columns.Count);
    }

    /// <summary>
    /// The shares of a row's function in its owner's, for each of the owner's axes. Returns the first row of the owner's component.
    /// </summary>
    private int Restriction(int row, Span<double> weights)
    {
        RefinedMesh mesh = incidence.Mesh;
        (int cell, int component, int function) = Describe(row);
        int part = Cube.PartOf(function, components[component]);
        (int owner, int ownersPart) = Math.DivRem(incidence.Owners[Cube.Parts * cell + part], Cube.Parts);
        (Frame frame, Frame ownersFrame) = (mesh.FrameOf(cell, part), mesh.FrameOf(owner, ownersPart));
        (Box box, Box ownersBox) = (Cube.PartOf(mesh.Cells[cell].Box, part), mesh.Cells[owner].Box);
        weights.Clear();
        for (int axis = 0; axis < 3; axis++)
        {
            weights[Size * axis + Cube.Place(ownersPart, axis)] = 1;
        }
        int ownersComponent = 0;
        for (int i = 0; i < frame.Axes.Length; i++)
        {
            (int axis, int ownersAxis) = (frame.Axes[i], ownersFrame.Axes[i]);
            double InOwner(double place) =>
                (ownersFrame.Turned(i, frame.Turned(i, place)) - ownersBox.Low[ownersAxis]) / ownersBox.Size[ownersAxis];
            bool isDerivative = (components[component] >> axis & 1) == 1;
            ownersComponent = isDerivative ? ownersAxis : ownersComponent;
            Shares(InOwner(box.Low[axis]), InOwner(box.High[axis]), Cube.Degree(function, axis), isDerivative, weights.Slice(Size * ownersAxis, Size));
        }
        return owner * rowsInCell + ownersComponent * Cube.Functions;
    }

    /// <summary>The coefficient of one function on a point or a piece of a line, in each function of the whole line.</summary>
    private static void Shares(double from, double to, int degree, bool isDerivative, Span<double> shares)
    {
        if (from == to)
        {
            LineBasis.At(from, isDerivative: false, shares);
            return;
        }
        Span<double> restricted = stackalloc double[Size * Size];
        LineBasis.Restrict(from, to, restricted);
        if (isDerivative)
        {
            restricted.Slice(Size * degree, Size).CopyTo(shares);
            return;
        }
        // A bubble's derivative is the polynomial of one degree less.
        shares[0] = 0;
        restricted.Slice(Size * (degree - 1), Size - 1).CopyTo(shares[1..]);
    }
}
