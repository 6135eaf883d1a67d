namespace EddyHpc.Elements;

/// <summary>
/// The unit cube, which every cell is the image of. Its 27 parts are its corners, edges, faces and interior.
/// Along each axis a part lies at 0, lies at 1, or spans the cube; those are its digits 0, 1 and 2 in base 3.
/// A cell's functions are products of three from <see cref="LineBasis"/>, numbered i + 4j + 16k.
/// </summary>
internal static class Cube
{
    public const int Parts = 27, Spans = 2, Interior = 26;

    /// <summary>The room for the functions of one component, and the number of Gauss points.</summary>
    public const int Functions = LineBasis.Size * LineBasis.Size * LineBasis.Size;

    public static int Place(int part, int axis) => part / PartStep(axis) % 3;

    /// <summary>The face across an axis, at 0 or at 1.</summary>
    public static int Face(int axis, int end) => Interior - (Spans - end) * PartStep(axis);

    public static int PartStep(int axis) => axis == 0 ? 1 : axis == 1 ? 3 : 9;

    public static int Step(int axis) => 1 << 2 * axis;

    public static int Degree(int function, int axis) => function >> 2 * axis & 3;

    /// <summary>Whether a function has at most an order. Derivatives have one bit for each axis along which it is one.</summary>
    public static bool Holds(int function, int derivatives, int order)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            if (Degree(function, axis) + (derivatives >> axis & 1) > order)
            {
                return false;
            }
        }
        return true;
    }

    /// <summary>The part that a function belongs to: it vanishes on all parts that do not border on that one.</summary>
    public static int PartOf(int function, int derivatives)
    {
        int part = 0;
        for (int axis = 0; axis < 3; axis++)
        {
            bool isDerivative = (derivatives >> axis & 1) == 1;
            part += PartStep(axis) * (isDerivative ? Spans : Math.Min(Degree(function, axis), Spans));
        }
        return part;
    }

    /// <summary>A part of a box within the cube.</summary>
    public static Box PartOf(Box box, int part)
    {
        double End(int axis, int otherwise) =>
            (Place(part, axis) == Spans ? otherwise : Place(part, axis)) == 0 ? box.Low[axis] : box.High[axis];
        return new Box(new Vec3(End(0, 0), End(1, 0), End(2, 0)), new Vec3(End(0, 1), End(1, 1), End(2, 1)));
    }

    /// <summary>The part of the cube that has a box in its interior.</summary>
    public static int PartHolding(Box box)
    {
        int Along(int axis) => box.High[axis] == 0 ? 0 : box.Low[axis] == 1 ? 1 : Spans;
        return Along(0) + 3 * Along(1) + 9 * Along(2);
    }

    public static Vec3 With(Vec3 point, int axis, double value) =>
        new(axis == 0 ? value : point.X, axis == 1 ? value : point.Y, axis == 2 ? value : point.Z);
}
