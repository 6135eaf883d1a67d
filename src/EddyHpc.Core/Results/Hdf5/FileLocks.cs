using System.Runtime.InteropServices;

namespace EddyHpc.Results.Hdf5;

/// <summary>
/// HDF5 locks each file that it opens. That fails if another program has it, and always on some network file systems.
/// </summary>
internal static partial class FileLocks
{
    private const int WouldBlock = 11;

    private static long withoutLocks = -1;

    /// <summary>Refuses a file that another program holds in a way that bars this use.</summary>
    public static void RequireFree(string path, bool forWriting)
    {
        try
        {
            // .NET takes the same kind of lock, and does without where there is none.
            new FileStream(path, FileMode.Open, FileAccess.Read, forWriting ? FileShare.None : FileShare.Read).Dispose();
        }
        catch (IOException error) when (error.HResult == WouldBlock)
        {
            throw new InputException(
                path, $"another program has this file open{(forWriting ? "" : " for writing")}, such as h5py, "
                    + "HDFView or a run. Close it there, and try again.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // HDF5 meets the same fault, which is reported then.
        }
    }

    /// <summary>Properties that open a file without a lock.</summary>
    public static long AccessWithoutLocks()
    {
        if (withoutLocks < 0)
        {
            withoutLocks = H5.H5Pcreate(H5.AccessProperties);
            // Releases without the function read the variable at each opening.
            _ = H5.CanSetLocking ? H5.H5Pset_file_locking(withoutLocks, 0, 1) : setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
        }
        return withoutLocks;
    }

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int setenv(string name, string value, int overwrites);
}
