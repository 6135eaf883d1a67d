using System.ComponentModel;
using System.Diagnostics;

namespace EddyHpc.Meshing.Shapes;

/// <summary>Runs Gmsh on a script, in a folder of its own. As a separate process it can fail without ending the job.</summary>
internal sealed class GmshProgram(string source, (string Name, double Value)[] constants) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    // Gmsh may be built with MPI, and must not take itself for a rank of this job.
    private static readonly string[] LauncherPrefixes = ["OMPI_", "PMIX_", "PMI_", "ORTE_", "OPAL_", "HYDRA_", "SLURM_"];

    private readonly ScratchFolder scratch = new("gmsh");

    public string Folder => scratch.Path;

    /// <summary>The mesh in format 4.1, and the lines that the script printed.</summary>
    /// <exception cref="InputException">Gmsh is missing or fails.</exception>
    public (byte[] Mesh, string[] Printed) Run(string script, int dimension)
    {
        (string input, string output) = (Path.Combine(Folder, "script.geo"), Path.Combine(Folder, "result.msh"));
        File.WriteAllText(input, script);
        File.Delete(output);
        IEnumerable<string> settings = constants.SelectMany(constant => new[] { "-setnumber", constant.Name, $"{constant.Value:R}" });
        using Process gmsh = Start([.. settings, input, $"-{dimension}", "-format", "msh41", "-o", output, "-v", "3", "-nt", "1"]);
        gmsh.StandardInput.Close();
        (Task<string> printed, Task<string> errors) = (gmsh.StandardOutput.ReadToEndAsync(), gmsh.StandardError.ReadToEndAsync());
        if (!gmsh.WaitForExit(Patience))
        {
            gmsh.Kill(entireProcessTree: true);
            throw Failure($"it had not finished after {Wording.Duration(Patience.TotalSeconds)}");
        }
        string[] lines = $"{printed.Result}\n{errors.Result}".Split('\n');
        string? error = lines.FirstOrDefault(line => line.StartsWith("Error", StringComparison.Ordinal))?.Split(':', 2)[^1].Trim();
        if (error is not null)
        {
            // The user knows the file by its own name, and not by that of its copy.
            string named = error.Replace($"{Folder}/shape/shape.geo", source, StringComparison.Ordinal);
            throw Failure(named.Replace($"{Folder}/", "", StringComparison.Ordinal));
        }
        return gmsh.ExitCode == 0 && File.Exists(output)
            ? (File.ReadAllBytes(output), lines)
            : throw Failure($"it ended with code {gmsh.ExitCode} and no mesh");
    }

    public void Dispose() => scratch.Dispose();

    private InputException Failure(string cause) => new(
        source, $"Gmsh could not mesh this shape: {Wording.Printable(cause).TrimEnd('.')}. Open the file in Gmsh to mend it, or export it again as solids in STEP.");

    private Process Start(string[] arguments)
    {
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("EDDYHPC_GMSH") ?? "gmsh", arguments)
        {
            WorkingDirectory = Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string name in start.Environment.Keys.Where(name => LauncherPrefixes.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal))).ToArray())
        {
            start.Environment.Remove(name);
        }
        // The user's own settings would change the mesh, and a search for networks would take longer than meshing.
        start.Environment["GMSH_HOME"] = Folder;
        start.Environment["OMPI_MCA_ess_singleton_isolated"] = "1";
        start.Environment["OMPI_MCA_pml"] = "ob1";
        start.Environment["OMPI_MCA_btl"] = "self";
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw new InputException(
                source, $"a shape needs the program Gmsh, and {Wording.Quote(start.FileName)} cannot be started. "
                + "Install it (apt-get install gmsh), or set EDDYHPC_GMSH to its path, or give a .msh file.");
        }
    }
}
