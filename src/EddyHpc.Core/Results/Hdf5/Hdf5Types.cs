namespace EddyHpc.Results.Hdf5;

/// <summary>The types that h5py reads as complex, bool and str.</summary>
internal static class Hdf5Types
{
    static Hdf5Types()
    {
        Complex = H5.H5Tcreate(H5.CompoundClass, 16);
        Flag = H5.H5Tenum_create(H5.Byte);
        Text = H5.H5Tcopy(H5.Text);
        int[] results =
        [
            H5.H5Tinsert(Complex, "r", 0, H5.Double), H5.H5Tinsert(Complex, "i", 8, H5.Double),
            H5.H5Tenum_insert(Flag, "FALSE", 0), H5.H5Tenum_insert(Flag, "TRUE", 1),
            H5.H5Tset_size(Text, nuint.MaxValue), H5.H5Tset_cset(Text, H5.Utf8),
        ];
        NewLinks = H5.H5Pcreate(H5.LinkProperties);
        if (results.Concat([H5.H5Pset_create_intermediate_group(NewLinks, 1), H5.H5Pset_char_encoding(NewLinks, H5.Utf8)]).Any(result => result < 0))
        {
            throw new EddyHpcException("libhdf5 cannot define its types. Use version 1.10 or later.");
        }
    }

    public static long Complex { get; }
    public static long Flag { get; }
    public static long Text { get; }

    /// <summary>Properties for a link with a UTF-8 name, whose missing groups are made.</summary>
    public static long NewLinks { get; }
}
