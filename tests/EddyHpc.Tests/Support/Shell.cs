using System.Diagnostics;
using System.Globalization;

namespace EddyHpc.Tests.Support;

/// <summary>A finished process: its exit code, and both of its streams together.</summary>
internal sealed record Outcome(int ExitCode, string Text)
{
    public string Succeeded()
    {
        Assert.That(ExitCode, Is.Zero, Text);
        return Text;
    }
}

/// <summary>Starts the program under mpiexec, and the outside tools that read its files.</summary>
internal sealed class Shell : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(4);

    private readonly Process process;
    private readonly Task<string> output, error;

    public Shell(string folder, string[] command, params (string Name, string Value)[] variables)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        // This process has started MPI itself, and a child must not take that job for its own.
        static bool IsLaunchers(string name) => name.StartsWith("OMPI_", StringComparison.Ordinal) || name.StartsWith("PMIX_", StringComparison.Ordinal);
        foreach (string name in start.Environment.Keys.Where(IsLaunchers).ToArray())
        {
            start.Environment.Remove(name);
        }
        (string, string)[] common = [("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"), ("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_btl", "self,vader")];
        Array.ForEach([.. common, .. variables], variable => start.Environment[variable.Item1] = variable.Item2);
        process = Process.Start(start);
        process.StandardInput.Close();
        (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
    }

    public static string[] Program => ["dotnet", Environment.GetEnvironmentVariable("EDDYHPC_PROGRAM") ?? Path.Combine(AppContext.BaseDirectory, "EddyHpc.dll")];

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    /// <summary>Returns once the condition holds, or the process has gone.</summary>
    public void WaitUntil(Func<bool> condition) => Assert.That(SpinWait.SpinUntil(() => HasExited || condition(), Patience), "The process hangs.");

    /// <summary>Starts the program as scripts/run does, with whichever MPI is installed.</summary>
    public static string[] OnRanks(int ranks) =>
        [.. WithScripts("launch \"$@\""), ranks.ToString(CultureInfo.InvariantCulture), .. Program];

    /// <summary>Starts a bare mpiexec that may have more ranks than cores.</summary>
    public static string[] Launcher => WithScripts("allow_oversubscription; exec mpiexec \"$@\"");

    public static Outcome Run(string folder, string[] command, params (string, string)[] variables)
    {
        using var shell = new Shell(folder, command, variables);
        return shell.Wait();
    }

    /// <summary>Runs a script with Debian's Python, which has h5py, VTK and scikit-rf.</summary>
    public static string Python(string folder, string script, params string[] arguments) =>
        Run(folder, [Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3", Path.Combine(Sandbox.Repository, script), .. arguments]).Succeeded();

    public static double[] Numbers(string text) =>
        [.. text.Split((char[])null, StringSplitOptions.RemoveEmptyEntries).Select(word => double.Parse(word, CultureInfo.InvariantCulture))];

    public Outcome Wait()
    {
        Assert.That(process.WaitForExit(Patience), "The process hangs.");
        return new Outcome(process.ExitCode, output.Result + error.Result);
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.Dispose();
    }

    private static string[] WithScripts(string commands) =>
        ["bash", "-c", $"source \"$0\"; {commands}", Path.Combine(Sandbox.Repository, "scripts/common.sh")];
}
