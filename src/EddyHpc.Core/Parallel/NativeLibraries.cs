using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.InteropServices;

namespace EddyHpc.Parallel;

/// <summary>Finds the native libraries, and explains what to do when one is missing.</summary>
internal static class NativeLibraries
{
    public const string MpiBridge = "msmpi.dll", Algebra = "eddyhpc_algebra", Hdf5 = "hdf5";

    private const string Hdf5Variable = "EDDYHPC_HDF5";

    private static readonly string[] Hdf5Names =
    [
        "libhdf5.so", "libhdf5_serial.so", "libhdf5_serial.so.310", "libhdf5_serial.so.103",
        "libhdf5.so.320", "libhdf5.so.310", "libhdf5.so.200", "libhdf5.so.103",
    ];

    private static readonly ConcurrentDictionary<string, nint> Loaded = new();

    static NativeLibraries()
    {
        NativeLibrary.SetDllImportResolver(typeof(NativeLibraries).Assembly, Resolve);
        NativeLibrary.SetDllImportResolver(typeof(MPI.Communicator).Assembly, Resolve);
    }

    /// <summary>Loads a library, once. Each class of imports calls this before its first one.</summary>
    public static nint Load(string name) => Loaded.GetOrAdd(name, name == Hdf5 ? _ => LoadHdf5() : LoadShim);

    private static nint Resolve(string name, Assembly assembly, DllImportSearchPath? path) =>
        name is MpiBridge or Algebra or Hdf5 ? Load(name) : 0;

    private static nint LoadShim(string name)
    {
        string file = $"lib{name}.so";
        string?[] folders =
        [
            Environment.GetEnvironmentVariable("EDDYHPC_NATIVE"),
            AppContext.BaseDirectory,
            .. (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "").Split(':'),
        ];
        string path = folders.Where(folder => !string.IsNullOrEmpty(folder)).Select(folder => Path.Combine(folder!, file)).FirstOrDefault(File.Exists)
            ?? throw new EddyHpcException($"{file} is not in {AppContext.BaseDirectory}. Build it with scripts/build, or set EDDYHPC_NATIVE to its folder.");
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            string packages = name == MpiBridge ? "openmpi-bin" : "libscalapack-openmpi-dev, libopenblas-dev and libsuitesparse-dev";
            throw new EddyHpcException(
                $"{file} cannot be loaded: {LoaderReason(error)}. Install Debian's {packages}, or load the modules that it was "
                + "built against, or add the missing library's folder to LD_LIBRARY_PATH.");
        }
    }

    private static nint LoadHdf5()
    {
        string? chosen = Environment.GetEnvironmentVariable(Hdf5Variable);
        foreach (string name in string.IsNullOrEmpty(chosen) ? Hdf5Names : [chosen])
        {
            if (NativeLibrary.TryLoad(name, out nint handle))
            {
                return handle;
            }
        }
        throw new EddyHpcException(
            $"libhdf5 cannot be loaded{(string.IsNullOrEmpty(chosen) ? "" : $" from {chosen}, which {Hdf5Variable} names")}. "
            + $"Install Debian's libhdf5-dev, or set {Hdf5Variable} to the path of libhdf5.so, version 1.10 or later.");
    }

    /// <summary>The dynamic loader's own words, which .NET puts last.</summary>
    private static string LoaderReason(Exception error) => error.Message.Split('\n', StringSplitOptions.RemoveEmptyEntries)[^1].Trim();
}
