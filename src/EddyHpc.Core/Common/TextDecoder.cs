using System.Text;

namespace EddyHpc;

/// <summary>The one place where a file's bytes become text.</summary>
internal static class TextDecoder
{
    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    /// <summary>
    /// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and ends every line with a line feed.
    /// Other bytes are read as Latin-1, and <paramref name="isGuess"/> tells the caller not to trust letters beyond ASCII.
    /// </summary>
    public static string Decode(ReadOnlySpan<byte> bytes, out bool isGuess)
    {
        isGuess = false;
        string text;
        try
        {
            text = (WideEncoding(bytes) ?? StrictUtf8).GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            isGuess = true;
            text = Encoding.Latin1.GetString(bytes.StartsWith(Encoding.UTF8.Preamble) ? bytes[3..] : bytes);
        }
        return text.TrimStart('\uFEFF').TrimEnd('\u001A', '\0')
            .Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
    }

    /// <summary>UTF-16 or UTF-32 if the first bytes show it, by a mark or by the zeros beside ASCII letters.</summary>
    public static Encoding? WideEncoding(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };
}
