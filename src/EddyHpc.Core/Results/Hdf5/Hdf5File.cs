using System.Runtime.InteropServices;
using System.Text;
using EddyHpc.Analyses;
using EddyHpc.Parallel;

namespace EddyHpc.Results.Hdf5;

/// <summary>An open HDF5 file of arrays of doubles, with attributes. The library is not thread-safe, so one lock guards all files.</summary>
internal sealed unsafe partial class Hdf5File : IResultStore, IDisposable
{
    private const int LongestName = 4096, Deepest = 32, NumbersInPiece = 1 << 17;

    // Each open dataset holds a buffer, and slows the closing of the others.
    private const int MostOpen = 256;

    private readonly bool isWritable;
    private readonly Dictionary<string, Handle> inUse = [];
    private long file;

    private Hdf5File(string path, bool isWritable, Func<long, long> open)
    {
        (Path, this.isWritable) = (path, isWritable);
        using Lock.Scope scope = Enter();
        file = open(H5.Default);
        if (file < 0)
        {
            // If no one holds the file, it may be that its file system has no locks.
            FileLocks.RequireFree(path, isWritable);
            file = Check(open(FileLocks.AccessWithoutLocks()));
        }
    }

    /// <summary>Held during every call. A signal handler takes it to wait until the files are in a whole state.</summary>
    public static Lock Gate { get; } = new();

    public string Path { get; }

    /// <summary>What has been written since the file was opened.</summary>
    public WriteLedger Ledger { get; set; } = new();

    public static string LibraryVersion()
    {
        using Lock.Scope scope = Enter();
        return H5.H5get_libversion(out uint major, out uint minor, out uint release) < 0 ? "unknown" : $"{major}.{minor}.{release}";
    }

    public static Hdf5File Create(string path) => new(path, true, access => H5.H5Fcreate(path, H5.Truncate, H5.Default, access));

    public static Hdf5File Open(string path, bool isWritable = false) => File.Exists(path)
        ? new(path, isWritable, access => H5.H5Fopen(path, isWritable ? H5.ReadWrite : H5.ReadOnly, access))
        : throw new InputException($"cannot read {path}: there is no such file. Check the path.");

    public bool Holds(string path)
    {
        using Lock.Scope scope = Enter();
        string[] parts = path.Split('/', StringSplitOptions.RemoveEmptyEntries);
        return Enumerable.Range(1, parts.Length).All(count => H5.H5Lexists(file, string.Join('/', parts[..count]), H5.Default) > 0);
    }

    /// <summary>The names in a group, in alphabetical order; none if there is no such group.</summary>
    public string[] Children(string group)
    {
        using Lock.Scope scope = Enter();
        if (!Holds(group) || IsDataset(group))
        {
            return [];
        }
        List<string> names = [];
        using Handle opened = OpenObject(group);
        using var state = new GCHandle<List<string>>(names);
        Check(H5.H5Literate(opened, &AddName, GCHandle<List<string>>.ToIntPtr(state)));
        return [.. names.Order(StringComparer.Ordinal)];
    }

    public bool IsDataset(string path)
    {
        using Lock.Scope scope = Enter();
        using Handle opened = OpenObject(path);
        return H5.H5Iget_type(opened) == H5.DatasetKind;
    }

    /// <summary>A path, and every group and dataset below it.</summary>
    public IEnumerable<string> Walk(string path = "/") => path.Count(c => c == '/') < Deepest
        ? Children(path).SelectMany(child => Walk($"{path.TrimEnd('/')}/{child}")).Prepend(path)
        : throw Failure();

    /// <summary>A dataset's first rows, in pieces that last until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<double>> Pieces(string path, int? rows = null)
    {
        Dataset dataset = Describe(path);
        long width = dataset.RowLength, count = width == 0 ? 0 : rows ?? dataset.Shape[0];
        // A damaged shape must not ask for more memory than the file could fill.
        if (8.0 * width * count > new FileInfo(Path).Length)
        {
            throw Failure();
        }
        double[] values = [];
        for (long first = 0, step = Math.Max(1, NumbersInPiece / Math.Max(width, 1)); first < count; first += step)
        {
            int taken = (int)Math.Min(step, count - first);
            ReadInto(path, (int)first, taken, ref values);
            yield return values.AsMemory(0, (int)(taken * width));
        }
    }

    /// <summary>Every dataset at or below a path. Each has units, by which it is known.</summary>
    public IEnumerable<string> Datasets(string path) => Attribute(path, "units") is not null ? [path] : Children(path).SelectMany(child => Datasets($"{path}/{child}"));

    public string[] AttributeNames(string path) => Holds(path) ? Names((n, name) => H5.H5Aget_name_by_idx(file, path, 0, 0, n, (byte*)name, LongestName, H5.Default)) : [];

    public Dataset Describe(string path)
    {
        using Lock.Scope scope = Enter();
        using Handle dataset = OpenObject(path), space = Own(H5.H5Dget_space(dataset)), type = Own(H5.H5Dget_type(dataset));
        long[] sizes = new long[32];
        int rank = (int)Check(H5.H5Sget_simple_extent_dims(space, sizes, null));
        return sizes.All(size => size <= int.MaxValue)
            ? new Dataset(path, [.. sizes[..rank].Select(size => (int)size).DefaultIfEmpty(1)], Attribute(path, "units") as string ?? "", H5.H5Tget_class(type) == H5.CompoundClass)
            : throw Failure();
    }

    public void Write(Dataset dataset, ReadOnlySpan<double> values, int firstRow = 0)
    {
        using Lock.Scope scope = Enter();
        Create(dataset);
        if (!values.IsEmpty)
        {
            fixed (double* data = values)
            {
                Transfer(dataset, [firstRow], values.Length / dataset.RowLength, data, writes: true);
            }
            Ledger.Add(dataset.Path, firstRow, (int)(values.Length / dataset.RowLength), values);
        }
    }

    /// <summary>A dataset without axes, which reads as one of length 1.</summary>
    public void WriteNumber(string path, double value, string units)
    {
        using Lock.Scope scope = Enter();
        Create(new Dataset(path, [], units));
        Write(new Dataset(path, [1], units), [value]);
    }

    /// <summary>Writes all that lies at one place of a dataset's leading axes.</summary>
    public void WriteAt(Dataset dataset, int[] place, ReadOnlySpan<double> values)
    {
        using Lock.Scope scope = Enter();
        Create(dataset);
        fixed (double* data = values)
        {
            if (!values.IsEmpty)
            {
                Transfer(dataset, place, 1, data, writes: true);
            }
        }
    }

    public double[] Read(string path) => Read(path, 0, Describe(path).Shape[0]);

    public double[] Read(string path, int firstRow, int rows)
    {
        double[] values = [];
        ReadInto(path, firstRow, rows, ref values);
        return values;
    }

    /// <summary>Reads some rows into the start of an array, which is replaced if it is too short.</summary>
    public void ReadInto(string path, int firstRow, int rows, ref double[] values)
    {
        using Lock.Scope scope = Enter();
        Dataset dataset = Describe(path);
        double length = (double)rows * dataset.RowLength;
        if (length > Array.MaxLength)
        {
            throw new CapacityException($"{Path}: {path} is too large for one array. Read it by rows.");
        }
        values = values.Length >= length ? values : GC.AllocateUninitializedArray<double>((int)length);
        if (length > 0)
        {
            fixed (double* data = values)
            {
                Transfer(dataset, [firstRow], rows, data, writes: false);
            }
        }
    }

    /// <summary>Sets a string, bool, int or double, on a group that is made if need be.</summary>
    public void SetAttribute(string path, string name, object value)
    {
        using Lock.Scope scope = Enter();
        using Handle owner = Holds(path) ? OpenObject(path) : Own(H5.H5Gcreate2(file, path, Hdf5Types.NewLinks, H5.Default, H5.Default));
        nint text = Marshal.StringToCoTaskMemUTF8(value as string);
        (long type, long bits) = value switch
        {
            string => (Hdf5Types.Text, text),
            bool flag => (Hdf5Types.Flag, flag ? 1 : 0),
            int whole => (H5.Long, whole),
            _ => (H5.Double, BitConverter.DoubleToInt64Bits((double)value)),
        };
        try
        {
            using Handle space = Own(H5.H5Screate(H5.ScalarSpace));
            using Handle attribute = Own(H5.H5Aexists(owner, name) > 0 ? H5.H5Aopen(owner, name, H5.Default) : H5.H5Acreate2(owner, name, type, space, H5.Default, H5.Default));
            Check(H5.H5Awrite(attribute, type, &bits));
        }
        finally
        {
            Marshal.FreeCoTaskMem(text);
        }
    }

    /// <summary>A string, bool or double; null if it is missing or of another kind.</summary>
    public object? Attribute(string path, string name)
    {
        using Lock.Scope scope = Enter();
        using Handle owner = new(Holds(path) ? H5.H5Oopen(file, path, H5.Default) : -1);
        if (H5.H5Aexists(owner, name) <= 0)
        {
            return null;
        }
        using Handle attribute = Own(H5.H5Aopen(owner, name, H5.Default));
        using Handle type = Own(H5.H5Aget_type(attribute)), space = Own(H5.H5Aget_space(attribute));
        int kind = H5.H5Tget_class(type);
        long bits = 0;
        if (H5.H5Sget_simple_extent_dims(space, new long[32], null) != 0
            || H5.H5Aread(attribute, kind == H5.StringClass ? Hdf5Types.Text : kind == H5.EnumClass ? Hdf5Types.Flag : H5.Double, &bits) < 0)
        {
            return null;
        }
        if (kind != H5.StringClass)
        {
            return kind == H5.EnumClass ? bits != 0 : BitConverter.Int64BitsToDouble(bits);
        }
        string? text = Marshal.PtrToStringUTF8((nint)bits);
        Check(H5.H5free_memory((nint)bits));
        return text;
    }

    /// <summary>An attribute that must be there.</summary>
    public T Attribute<T>(string path, string name) => Attribute(path, name) is T value
        ? value
        : throw new InputException(Path, $"{path} has no attribute {name}, so the file is damaged or is not of the right kind. Check the path, or make the file again.");

    public void Flush()
    {
        using Lock.Scope scope = Enter();
        // Small writes wait in a buffer until their dataset closes, so that is where a full disk shows.
        Check(CloseDatasets());
        Check(H5.H5Fflush(file, 0));
    }

    /// <summary>Closes the file without reporting a failure; flush first to learn of one.</summary>
    public void Dispose()
    {
        using Lock.Scope scope = Enter();
        CloseDatasets();
        new Handle(file).Dispose();
        file = -1;
    }

    private static long TypeOf(Dataset dataset) => dataset.IsComplex ? Hdf5Types.Complex : H5.Double;

    /// <summary>Takes the lock, and silences the library's own reports, which it keeps for each thread.</summary>
    private static Lock.Scope Enter()
    {
        // A missing library must be reported from here, since a failure in the imports' initializer loses its message.
        NativeLibraries.Load(NativeLibraries.Hdf5);
        Lock.Scope scope = Gate.EnterScope();
        _ = H5.H5Eset_auto2(H5.Default, 0, 0);
        return scope;
    }

    [UnmanagedCallersOnly]
    private static int AddName(long group, nint name, nint link, nint names)
    {
        GCHandle<List<string>>.FromIntPtr(names).Target.Add(Marshal.PtrToStringUTF8(name)!);
        return 0;
    }

    private static string[] Names(Func<ulong, nint, nint> get)
    {
        using Lock.Scope scope = Enter();
        byte* name = stackalloc byte[LongestName];
        List<string> names = [];
        for (nint length; (length = get((ulong)names.Count, (nint)name)) >= 0;)
        {
            names.Add(Encoding.UTF8.GetString(name, Math.Min((int)length, LongestName - 1)));
        }
        return [.. names];
    }

    private void Create(Dataset dataset)
    {
        if (!inUse.ContainsKey(dataset.Path) && !Holds(dataset.Path))
        {
            using Handle space = Own(H5.H5Screate_simple(dataset.Shape.Length, [.. dataset.Shape], null));
            Own(H5.H5Dcreate2(file, dataset.Path, TypeOf(dataset), space, Hdf5Types.NewLinks, H5.Default, H5.Default)).Dispose();
            SetAttribute(dataset.Path, "units", dataset.Units);
        }
    }

    /// <summary>From a place of the leading axes, some steps along the last of them.</summary>
    private void Transfer(Dataset dataset, int[] place, long rows, double* data, bool writes)
    {
        long[] count = [.. place.Skip(1).Select(_ => 1), rows, .. dataset.Shape[place.Length..]], start = [.. place, .. new long[dataset.Shape.Length - place.Length]];
        if (inUse.Count >= MostOpen)
        {
            Check(CloseDatasets());
        }
        Handle opened = inUse.GetValueOrDefault(dataset.Path) ?? (inUse[dataset.Path] = OpenObject(dataset.Path));
        using Handle inFile = Own(H5.H5Dget_space(opened)), inMemory = Own(H5.H5Screate_simple(count.Length, count, null));
        Check(H5.H5Sget_simple_extent_dims(inFile, new long[32], null) == 0 ? 0 : H5.H5Sselect_hyperslab(inFile, 0, start, null, count, null));
        Check(writes ? H5.H5Dwrite(opened, TypeOf(dataset), inMemory, inFile, H5.Default, data) : H5.H5Dread(opened, TypeOf(dataset), inMemory, inFile, H5.Default, data));
    }

    private int CloseDatasets()
    {
        int worst = inUse.Values.Select(dataset => dataset.Close()).Append(0).Min();
        inUse.Clear();
        return worst;
    }

    private Handle OpenObject(string path) => Holds(path)
        ? Own(H5.H5Oopen(file, path, H5.Default))
        : throw new InputException(Path, $"the file has no {Wording.Printable(path)}. Check the name, and that the run was complete.");

    private Handle Own(long id) => new(Check(id));

    private long Check(long result) => result >= 0 ? result : throw Failure();

    private EddyHpcException Failure() => isWritable
        ? new EddyHpcException(
            $"cannot write {Path}: {(Marshal.GetLastPInvokeError() == 0 ? "HDF5 failed" : Marshal.GetLastPInvokeErrorMessage())}. "
            + "Check the disk's free space and permissions.")
        : new InputException($"cannot read {Path}: it is not an HDF5 file, or is damaged. Check the path, or make the file again.");

    private sealed class Handle(long id) : IDisposable
    {
        private long id = id;

        public static implicit operator long(Handle handle) => handle.id;

        public int Close() => id < 0 ? 0 : H5.H5Idec_ref(Interlocked.Exchange(ref id, -1));

        public void Dispose() => Close();
    }
}
