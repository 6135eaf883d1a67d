using System.Globalization;

namespace EddyHpc.Meshes.Formats;

/// <summary>Reads a mesh file line by line, and knows the place for a message.</summary>
internal sealed class MeshText(string file, string text)
{
    private int position, lineNumber;

    public string File => file;

    /// <summary>The next line that is not blank, trimmed; null at the end.</summary>
    public string? NextOrNull()
    {
        while (position < text.Length)
        {
            int end = text.IndexOf('\n', position) is >= 0 and var found ? found : text.Length;
            string line = text[position..end].Trim();
            (position, lineNumber) = (end + 1, lineNumber + 1);
            if (line != "")
            {
                return line;
            }
        }
        return null;
    }

    public string Next() => NextOrNull() ?? throw Error("the file is cut off. Copy or export it again.");

    /// <summary>The next line that is no # comment.</summary>
    public string NextContent()
    {
        string line = Next();
        while (line[0] == '#')
        {
            line = Next();
        }
        return line;
    }

    /// <summary>The words of that line, up to its comment.</summary>
    public string[] NextWords(int least = 1) => Words(NextContent().Split('#')[0], least);

    public string[] Words(string line, int least = 1) =>
        line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is var words && words.Length >= least
            ? words
            : throw Damaged("this line is too short");

    public int NextInteger() => Integer(NextWords()[0]);

    public int Integer(string word, NumberStyles style = NumberStyles.Integer) =>
        int.TryParse(word, style, CultureInfo.InvariantCulture, out int value)
        ? value
        : throw Damaged($"{Wording.Quote(word)} stands where a whole number should");

    public Vec3 Point(ReadOnlySpan<string> words) => words.Length >= 3
        ? new Vec3(Real(words[0]), Real(words[1]), Real(words[2]))
        : throw Error("this node has no three coordinates. EddyHpc needs a mesh of a solid, in 3D.");

    public InputException Error(string problem) => new($"{file}:{lineNumber}", problem);

    public InputException Damaged(string what) => Error($"{what}. The file is damaged; export it again.");

    private double Real(string word) =>
        double.TryParse(word.Replace('D', 'e'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        ? value
        : throw Damaged($"{Wording.Quote(word)} stands where a number should");
}
