using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Tests;

/// <summary>The vector primitives against plain loops. Small whole numbers make every order of summing exact.</summary>
public unsafe class PackTests
{
    private const int Room = 128;

    [Test]
    public void NarrowPacksMatchPlainLoops()
    {
        AssertMatchesLoops<NarrowPack<float>, float>();
        AssertMatchesLoops<NarrowPack<double>, double>();
    }

    [Test]
    public void WidePacksMatchPlainLoops()
    {
        Assume.That(Lanes.HasWidePacks, "The processor lacks AVX-512.");
        AssertMatchesLoops<WidePack<float>, float>();
        AssertMatchesLoops<WidePack<double>, double>();
    }

    [Test]
    public void ShortRowsOfAnyLengthMatchPlainLoops([Values(0, 1, 3, 4, 7, 8, 9, 16, 17, 37)] int length)
    {
        (double[] a, double[] b) = (Numbers<double>(1)[..length], Numbers<double>(2)[..length]);
        double[] products = [.. a.Zip(b, (x, y) => x * y)], sums = [.. a];
        ShortRows.AddProducts(a, b, sums);
        Assert.That(sums, Is.EqualTo(a.Zip(products, (x, product) => x + product)));
        Assert.That(ShortRows.Dot(a, b), Is.EqualTo(products.Sum()));
        AssertConverts<float, float>(length);
        AssertConverts<float, double>(length);
        AssertConverts<double, float>(length);
        AssertConverts<double, double>(length);
    }

    private static T[] Numbers<T>(int seed)
        where T : INumber<T>
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, Room).Select(_ => T.CreateChecked(random.Next(sbyte.MinValue, sbyte.MaxValue)))];
    }

    private static void AssertConverts<TFrom, TTo>(int length)
        where TFrom : unmanaged, INumber<TFrom>
        where TTo : unmanaged, INumber<TTo>
    {
        TTo[] found = Numbers<TTo>(2);
        fixed (TFrom* source = Numbers<TFrom>(1))
        fixed (TTo* target = found)
        {
            ShortRows.Convert(source, target, length);
        }
        Assert.That(found, Is.EqualTo(Numbers<TTo>(1)[..length].Concat(Numbers<TTo>(2)[length..])));
    }

    private static void AssertMatchesLoops<TPack, T>()
        where TPack : unmanaged, IPack<TPack, T>
        where T : unmanaged, INumber<T>
    {
        int count = TPack.Count;
        T[] numbers = Numbers<T>(1), found = new T[3 * count], sums = [T.One, T.One, T.One, T.One, T.One];
        fixed (T* source = numbers, target = found, total = sums)
        fixed (sbyte* bytes = Numbers<sbyte>(1))
        fixed (short* shorts = Numbers<short>(1))
        fixed (float* floats = Numbers<float>(1))
        {
            TPack.Store(TPack.Widen(bytes), target);
            TPack.Store(TPack.Widen(shorts + count), target + count);
            TPack.Store(TPack.Widen(floats + 2 * count), target + 2 * count);
            TPack.AddSums(TPack.Load(source), TPack.Load(source + count), TPack.Load(source + 2 * count), TPack.Load(source + 3 * count), total);
        }
        Assert.That(found, Is.EqualTo(numbers[..found.Length]));
        Assert.That(sums, Is.EqualTo(numbers.Chunk(count).Take(4).Select(lanes => lanes.Aggregate(T.One, (sum, x) => sum + x)).Append(T.One)));
    }
}
