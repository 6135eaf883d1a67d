using System.Security.Cryptography;
using System.Text;
using EddyHpc.Cases.Text;
using EddyHpc.Meshes;
using EddyHpc.Meshes.Formats;
using EddyHpc.Meshing;
using EddyHpc.Meshing.Shapes;

namespace EddyHpc.Cases;

/// <summary>Reads the table [mesh], and loads, generates or meshes the part. Collective.</summary>
internal sealed class MeshReader : IMeshSource
{
    private const double DefaultAccuracy = 0.01, Millimetre = 1e-3;

    private static readonly Dictionary<string, double> Units =
        new() { ["m"] = 1, ["cm"] = 1e-2, ["mm"] = 1e-3, ["um"] = 1e-6, ["in"] = 0.0254, ["mil"] = 2.54e-5 };

    private static readonly string[] FixingKeys = ["refinement", "layers", "skin_depth"];

    private readonly CaseContext context;
    private readonly Section table;
    private readonly Section? generator;
    private readonly string kind;
    private byte[]? content;

    public MeshReader(CaseContext context)
    {
        this.context = context;
        table = context.Root.Table("mesh")
            ?? throw new InputException(context.Root.Place, "the case has no mesh. Add [mesh] with a file and its unit, or [mesh.tube], or [mesh.plate].");
        kind = table.OneOf("file", "tube", "plate");
        generator = kind == "file" ? null : table.Table(kind);
        if (generator is not null && table.Has("unit") && table.Text("unit") != "m")
        {
            throw table.Error("unit", $"[mesh.{kind}] takes metres; unit is only for a mesh file. Remove it.");
        }
        bool hasOwnCells = generator is null && !ShapeFile.IsShape(table.Text("file"));
        bool isFixed = !table.Has("accuracy") && (hasOwnCells || FixingKeys.Any(key => generator?.Has(key) == true));
        Plan = new MeshPlan(
            isFixed ? null : table.Number("accuracy", Limits.Between(1e-5, 0.5), DefaultAccuracy),
            !table.Has("estimate") || table.Flag("estimate", true),
            hasOwnCells,
            generator is not null)
        {
            // These have no default in the case's text, whose hash must stay as it is for a case without them.
            Order = table.Has("order") ? table.Integer("order", 1, 3) : null,
            OrderPlace = table.Has("order") ? table["order"].Place : table.Place,
            Seconds = table.Has("seconds") ? table.Number("seconds", Limits.Between(1e-3, 1e9)) : null,
            AllowsSymmetry = !table.Has("symmetry") || table.Flag("symmetry", true),
            Judged = OutputChoice.Read(table),
        };
        if (!isFixed && !Plan.Estimates)
        {
            throw table.Error(
                "estimate", "refining to an accuracy needs the estimate. Remove this key, or fix the mesh: leave out accuracy, "
                + "and give a .msh file or a generator's refinement.");
        }
    }

    public MeshPlan Plan { get; }

    public double? PlateSkinDepth { get; private set; }

    private string Path => context.Files.PathOf(table.Text("file"));

    private byte[] Content => content ??= context.Files.Read(table.Text("file"), InputFiles.LargestMesh, table["file"].Place);

    public string ShapeFingerprint()
    {
        string text = generator is null
            ? $"{(table.Has("unit") ? table.Text("unit") : "")} {Convert.ToHexString(SHA256.HashData(Content))}"
            : string.Join(' ', generator.Keys.Except(FixingKeys).Order(StringComparer.Ordinal).Select(key => $"{key}={WithoutDefaults(generator[key])}"));
        text += string.Concat(table.Parameters.All.Where(parameter => DependsOn(parameter.Name)).Select(parameter => $" {parameter.Name}={parameter.Value:R}"));
        return Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
    }

    public bool DependsOn(string parameter)
    {
        bool IsInScript(string name) => generator is null && !Plan.HasOwnCells && new ShapeFile(Path, Content).Mentions(name);
        IEnumerable<TomlValue> mentioned = table.Parameters.All.Select(own => own.Name).Where(IsInScript).Select(name => new TomlValue(name, ""));
        return mentioned.Append(context.Root["mesh"]).Any(part => table.Parameters.UsedIn(part).Contains(parameter));
    }

    public Mesh Fixed(PlateHints hints)
    {
        if (generator is not null)
        {
            return Generated(hints);
        }
        Mesh mesh = Plan.HasOwnCells ? OwnCells() : throw table.Error(
            "file", "this model was saved from a fixed mesh, and the case gives a shape. Name that mesh, or save a new model.");
        if (mesh.Curvature.Value.IsKnown && Plan.FixedOrder == 1)
        {
            context.Log.Notice(
                $"{Path} has higher-order cells. They are taken by their corners, so curved faces become flat; mesh.accuracy follows them, "
                + "and so does mesh.order = 2.");
        }
        return mesh;
    }

    public Mesh Outline(Func<Mesh, IEnumerable<Region>> conducting)
    {
        if (generator is not null)
        {
            return Generated(null);
        }
        if (Plan.HasOwnCells)
        {
            return OwnCells();
        }
        var shape = new ShapeFile(Path, Content) { Constants = [.. table.Parameters.All] };
        double unit = UnitOf(shape);
        return MeshTables.From(maker: 0, Path, () => ShapeMesher.Of(shape, unit, conducting));
    }

    /// <summary>Reading a generator's tables fills in these defaults.</summary>
    private static string WithoutDefaults(TomlValue value) => value.List is { } list
        ? string.Join(',', list.Select(WithoutDefaults))
        : value.Table is { } entries
            ? string.Join(',', entries.Select(entry => $"{entry.Key}={entry.Value}").Except(["side=\"outer\"", "side=\"top\"", "angle=0"]).Order(StringComparer.Ordinal))
            : value.ToString();

    private Mesh Generated(PlateHints? hints)
    {
        if (kind == "tube")
        {
            return GeneratorReader.ReadTube(generator!, isOutline: hints is null).Generate(table[kind].Place);
        }
        Meshes.Generators.Plate plate = GeneratorReader.ReadPlate(generator!, hints);
        PlateSkinDepth = hints is null ? null : plate.SkinDepth;
        return plate.Generate(table[kind].Place);
    }

    private Mesh OwnCells()
    {
        double unit = GivenUnit();
        Mesh mesh = MeshFile.Read(Path, Content, unit, context.Log);
        if (mesh.LostGroups.Length > 0)
        {
            context.Log.Warn($"a region's number means an elementary entity here, not a physical group. {mesh.LostGroupsAdvice()}");
        }
        return mesh;
    }

    private double GivenUnit() => table.Has("unit")
        ? Units[table.Choice("unit")]
        : throw table.Error("file", $"a mesh file does not say what unit its coordinates have. Add unit to [mesh]: one of {Wording.List(Units.Keys)}.");

    /// <summary>The case's unit is that of the numbers in the file, which Gmsh has turned into millimetres if the file names a unit.</summary>
    private double UnitOf(ShapeFile shape)
    {
        if (shape.OwnUnit is not { } own)
        {
            return GivenUnit();
        }
        double factor = table.Has("unit") ? GivenUnit() / own : 1;
        if (Math.Abs(factor - 1) > 1e-9)
        {
            context.Log.Warn(
                $"{table["unit"].Place}: {Path} says that its unit is {own:g6} m. The case's unit is used, which makes the part {factor:g6} times as large. "
                + "Remove unit to use the file's own.");
        }
        return factor * Millimetre;
    }
}
