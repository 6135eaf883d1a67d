using System.Runtime.InteropServices;
using EddyHpc.Parallel;

namespace EddyHpc.Results.Hdf5;

/// <summary>The part of libhdf5's C interface that is used, for versions 1.10 and later. Negative results are failures.</summary>
internal static unsafe partial class H5
{
    public const long Default = 0;
    public const uint ReadOnly = 0, ReadWrite = 1, Truncate = 2;
    public const int StringClass = 3, CompoundClass = 6, EnumClass = 8;
    public const int DatasetKind = 5, ScalarSpace = 0, Utf8 = 1;

    private const string Library = NativeLibraries.Hdf5;
    private const int StoredOrder = 2;

    static H5()
    {
        nint library = NativeLibraries.Load(Library);
        // Its exit handler would close, and so write to, a file whose disk has failed.
        _ = H5dont_atexit();
        _ = H5open();
        long Global(string name) => *(long*)NativeLibrary.GetExport(library, name);
        (Double, Long, Byte, Text) = (Global("H5T_NATIVE_DOUBLE_g"), Global("H5T_NATIVE_LLONG_g"), Global("H5T_NATIVE_SCHAR_g"), Global("H5T_C_S1_g"));
        (Int, Reference) = (Global("H5T_NATIVE_INT_g"), Global("H5T_STD_REF_OBJ_g"));
        LinkProperties = Global("H5P_CLS_LINK_CREATE_ID_g");
        AccessProperties = Global("H5P_CLS_FILE_ACCESS_ID_g");
        CanSetLocking = NativeLibrary.TryGetExport(library, "H5Pset_file_locking", out _);
        // Release 1.12 renamed it, and changed only an argument that is not used here.
        Iterate = NativeLibrary.TryGetExport(library, "H5Literate2", out nint renamed) ? renamed : NativeLibrary.GetExport(library, "H5Literate");
    }

    public static long Double { get; }
    public static long Long { get; }
    public static long Int { get; }
    public static long Reference { get; }
    public static long Byte { get; }
    public static long Text { get; }
    public static long LinkProperties { get; }
    public static long AccessProperties { get; }

    /// <summary>True from release 1.10.7 on.</summary>
    public static bool CanSetLocking { get; }

    private static nint Iterate { get; }

    /// <summary>Calls a function with each name in a group, as they are stored. Asked to sort a damaged group, release 1.10 frees memory that it never set.</summary>
    public static int H5Literate(long group, delegate* unmanaged<long, nint, nint, nint, int> visit, nint state) =>
        ((delegate* unmanaged<long, int, int, nint, delegate* unmanaged<long, nint, nint, nint, int>, nint, int>)Iterate)(group, 0, StoredOrder, 0, visit, state);

    [LibraryImport(Library)] public static partial int H5dont_atexit();
    [LibraryImport(Library)] public static partial int H5open();
    [LibraryImport(Library)] public static partial int H5get_libversion(out uint major, out uint minor, out uint release);
    [LibraryImport(Library)] public static partial int H5free_memory(nint memory);
    [LibraryImport(Library)] public static partial int H5Eset_auto2(long stack, nint handler, nint data);
    [LibraryImport(Library)] public static partial int H5Idec_ref(long id);
    [LibraryImport(Library)] public static partial int H5Iget_type(long id);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    public static partial long H5Fcreate(string path, uint flags, long creation, long access);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8, SetLastError = true)] public static partial long H5Fopen(string path, uint flags, long access);
    [LibraryImport(Library, SetLastError = true)] public static partial int H5Fflush(long file, int scope);

    [LibraryImport(Library)] public static partial long H5Pcreate(long kind);
    [LibraryImport(Library)] public static partial int H5Pset_file_locking(long properties, uint uses, uint ignoresAbsence);
    [LibraryImport(Library)] public static partial int H5Pset_create_intermediate_group(long properties, uint creates);
    [LibraryImport(Library)] public static partial int H5Pset_char_encoding(long properties, int encoding);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial long H5Gcreate2(long place, string name, long link, long creation, long access);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial long H5Oopen(long place, string name, long access);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial int H5Lexists(long place, string name, long access);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial int H5Rcreate(out long reference, long place, string name, int kind, long space);

    [LibraryImport(Library)] public static partial long H5Screate(int kind);
    [LibraryImport(Library)] public static partial long H5Screate_simple(int rank, long[] sizes, long[]? largest);
    [LibraryImport(Library)] public static partial int H5Sselect_hyperslab(long space, int operation, long[] start, long[]? stride, long[] count, long[]? block);
    [LibraryImport(Library)] public static partial int H5Sget_simple_extent_dims(long space, [Out] long[] sizes, long[]? largest);

    [LibraryImport(Library)] public static partial long H5Tcreate(int kind, nuint size);
    [LibraryImport(Library)] public static partial long H5Tvlen_create(long element);
    [LibraryImport(Library)] public static partial long H5Tcopy(long type);
    [LibraryImport(Library)] public static partial int H5Tset_size(long type, nuint size);
    [LibraryImport(Library)] public static partial int H5Tset_cset(long type, int encoding);
    [LibraryImport(Library)] public static partial int H5Tget_class(long type);
    [LibraryImport(Library)] public static partial long H5Tenum_create(long parent);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial int H5Tenum_insert(long type, string name, in byte value);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial int H5Tinsert(long type, string name, nuint offset, long member);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    public static partial long H5Dcreate2(long place, string name, long type, long space, long link, long creation, long access);
    [LibraryImport(Library)] public static partial long H5Dget_space(long dataset);
    [LibraryImport(Library)] public static partial long H5Dget_type(long dataset);
    [LibraryImport(Library, SetLastError = true)] public static partial int H5Dwrite(long dataset, long type, long memorySpace, long fileSpace, long transfer, void* data);
    [LibraryImport(Library)] public static partial int H5Dread(long dataset, long type, long memorySpace, long fileSpace, long transfer, void* data);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial long H5Acreate2(long place, string name, long type, long space, long creation, long access);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial long H5Aopen(long place, string name, long access);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial int H5Aexists(long place, string name);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint H5Aget_name_by_idx(long place, string owner, int index, int order, ulong n, byte* name, nuint size, long access);
    [LibraryImport(Library)] public static partial long H5Aget_type(long attribute);
    [LibraryImport(Library)] public static partial long H5Aget_space(long attribute);
    [LibraryImport(Library, SetLastError = true)] public static partial int H5Awrite(long attribute, long type, void* data);
    [LibraryImport(Library)] public static partial int H5Aread(long attribute, long type, void* data);
}
