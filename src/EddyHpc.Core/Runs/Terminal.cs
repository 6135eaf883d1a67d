using System.Runtime.InteropServices;
using System.Text;

namespace EddyHpc.Runs;

/// <summary>The standard streams, without the escape codes that .NET's console sends to anything that looks like a terminal.</summary>
internal static partial class Terminal
{
    public static TextWriter Output { get; } = new Descriptor(1);

    /// <summary>Whether a person is watching. mpiexec gives every rank a terminal, so there it is its own output that counts.</summary>
    public static bool IsWatched
    {
        get
        {
            try
            {
                bool isLaunched = Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_SIZE") is not null;
                string process = isLaunched ? File.ReadLines("/proc/self/status").First(line => line.StartsWith("PPid:", StringComparison.Ordinal))[5..].Trim() : "self";
                string target = new FileInfo($"/proc/{process}/fd/1").LinkTarget ?? "";
                return target.StartsWith("/dev/pts/", StringComparison.Ordinal) || target.StartsWith("/dev/tty", StringComparison.Ordinal);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                return false;
            }
        }
    }

    public static void Error(string text)
    {
        using var error = new Descriptor(2);
        error.WriteLine(text);
    }

    [LibraryImport("libc")]
    private static partial nint write(int descriptor, ReadOnlySpan<byte> bytes, nint count);

    /// <summary>Unbuffered. A closed pipe loses the text, and must not stop the run.</summary>
    private sealed class Descriptor(int number) : TextWriter
    {
        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value) => Write(value.ToString());

        public override void WriteLine(string? value) => Write(value + '\n');

        public override void Write(string? value)
        {
            ReadOnlySpan<byte> bytes = Encoding.GetBytes(value ?? "");
            while (!bytes.IsEmpty && write(number, bytes, bytes.Length) is > 0 and var written)
            {
                bytes = bytes[(int)written..];
            }
        }
    }
}
