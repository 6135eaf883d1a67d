using System.Buffers.Binary;
using System.Buffers.Text;
using System.Text;

namespace EddyHpc.Meshes.Gmsh;

/// <summary>Reads the lines and numbers of a Gmsh file, as text or binary, and knows the place for a message.</summary>
internal sealed class GmshScanner(string file, byte[] bytes)
{
    private int position = bytes.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? 3 : 0;
    private bool isBigEndian;

    /// <summary>Whether the file has binary sections, in which lines mean nothing.</summary>
    public bool IsBinaryFile { get; private set; }

    /// <summary>Whether the numbers that come next are binary.</summary>
    public bool ReadsBinary { get; set; }

    /// <summary>The bytes in a size_t of format 4.1.</summary>
    public int SizeBytes { get; set; } = 8;

    public string Section { get; set; } = "";

    public bool AtEnd => bytes.AsSpan(position).IndexOfAnyExceptInRange((byte)0, (byte)' ') < 0;

    public InputException Error(string problem) =>
        new(IsBinaryFile ? $"{file}, byte {position}" : $"{file}:{bytes.AsSpan(0, Math.Max(position - 1, 0)).Count((byte)'\n') + 1}", problem);

    /// <summary>The next line that is not blank, trimmed.</summary>
    public string Line()
    {
        SkipBlanks();
        int length = bytes.AsSpan(position).IndexOf((byte)'\n');
        return TextDecoder.Decode(Take(length < 0 ? bytes.Length - position : length + 1), out _).Trim();
    }

    /// <summary>Reads the integer 1 by which a binary file shows its byte order.</summary>
    public void ReadByteOrder()
    {
        IsBinaryFile = true;
        StartBinary();
        int one = Int();
        isBigEndian = one == 1 << 24;
        if (one != 1 && !isBigEndian)
        {
            throw Error("the binary data is damaged, as by a transfer in text mode. Copy the file again, or save it from Gmsh as ASCII.");
        }
    }

    /// <summary>Moves past the end of a text line, to where binary data starts.</summary>
    public void StartBinary()
    {
        while (IsBinaryFile && Take(1)[0] != '\n')
        {
        }
        ReadsBinary = IsBinaryFile;
    }

    public void SkipSection()
    {
        int length = bytes.AsSpan(position).IndexOf(Encoding.UTF8.GetBytes($"$End{Section}"));
        position += length >= 0 ? length : throw CutOff();
    }

    public int Int()
    {
        long value = !ReadsBinary ? TextInteger() : isBigEndian ? BinaryPrimitives.ReadInt32BigEndian(Take(4)) : BinaryPrimitives.ReadInt32LittleEndian(Take(4));
        return value is > int.MinValue and <= int.MaxValue ? (int)value : throw Damaged($"the number {value} is too large");
    }

    /// <summary>A size_t of format 4.1.</summary>
    public long Size() =>
        !ReadsBinary ? TextInteger() : SizeBytes == 4 ? Int() : isBigEndian ? BinaryPrimitives.ReadInt64BigEndian(Take(8)) : BinaryPrimitives.ReadInt64LittleEndian(Take(8));

    /// <summary>A count of things to come, refused before anything is allocated if the file cannot hold that many.</summary>
    public int Count(long claimed, string things, int limit = Mesh.MaxNodes)
    {
        if (claimed < 0 || claimed > limit)
        {
            throw Error($"${Section} claims {claimed:N0} {things}; the limit is {limit:N0}. If the file is damaged, save it again from Gmsh.");
        }
        return claimed <= (bytes.Length - position) / 2
            ? (int)claimed
            : throw Error($"${Section} claims {claimed:N0} {things}, more than the rest of the file can hold: it is cut off. Copy or save it again.");
    }

    public double Real()
    {
        if (ReadsBinary)
        {
            return isBigEndian ? BinaryPrimitives.ReadDoubleBigEndian(Take(8)) : BinaryPrimitives.ReadDoubleLittleEndian(Take(8));
        }
        ReadOnlySpan<byte> word = Word();
        return Utf8Parser.TryParse(word, out double value, out int used) && used == word.Length ? value : throw Unexpected(word, "a number");
    }

    public InputException Damaged(string what) => Error($"{what} in ${Section}. The file is damaged; save it again from Gmsh.");

    public InputException CutOff() => Error($"the file is cut off inside ${Section}. Copy or save it again.");

    private long TextInteger()
    {
        ReadOnlySpan<byte> word = Word();
        return Utf8Parser.TryParse(word, out long value, out int used) && used == word.Length ? value : throw Unexpected(word, "a whole number");
    }

    private InputException Unexpected(ReadOnlySpan<byte> word, string expected) =>
        AtEnd && word[0] != '$' ? CutOff() : Damaged($"{Wording.Quote(Encoding.Latin1.GetString(word[..Math.Min(word.Length, 80)]))} stands where {expected} should");

    private ReadOnlySpan<byte> Word()
    {
        SkipBlanks();
        int start = position;
        while (position < bytes.Length && bytes[position] > ' ')
        {
            position++;
        }
        return bytes.AsSpan(start..position);
    }

    private void SkipBlanks()
    {
        while (position < bytes.Length && bytes[position] <= ' ')
        {
            position++;
        }
        if (position == bytes.Length)
        {
            throw CutOff();
        }
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        ReadOnlySpan<byte> taken = count <= bytes.Length - position ? bytes.AsSpan(position, count) : throw CutOff();
        position += count;
        return taken;
    }
}
