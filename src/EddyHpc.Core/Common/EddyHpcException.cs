namespace EddyHpc;

/// <summary>A failure whose message is complete for a user. It is thrown on every rank together.</summary>
public class EddyHpcException : Exception
{
    internal EddyHpcException(string message, int exitCode = 1)
        : base(message) => ExitCode = exitCode;

    /// <summary>The command line's exit code: 2 for bad input, 3 for a run that does not fit, otherwise 1.</summary>
    public int ExitCode { get; }

    internal static EddyHpcException WithCode(int exitCode, string message) => exitCode switch
    {
        InputException.Code => new InputException(message),
        CapacityException.Code => new CapacityException(message),
        _ => new EddyHpcException(message),
    };
}

/// <summary>A mistake in a case or in a file that it names.</summary>
public sealed class InputException : EddyHpcException
{
    internal const int Code = 2;

    /// <summary>Makes one with a message that names the place, the cause and the remedy.</summary>
    public InputException(string message)
        : base(message, Code)
    {
    }

    internal InputException(string place, string problem)
        : this($"{place}: {problem}")
    {
    }
}

/// <summary>A run that does not fit in memory, or in ScaLAPACK's 32-bit indices.</summary>
public sealed class CapacityException : EddyHpcException
{
    internal const int Code = 3;

    internal CapacityException(string message)
        : base(message, Code)
    {
    }
}
