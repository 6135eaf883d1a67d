using System.Globalization;
using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Csv;

/// <summary>Tells what one field of a table holds.</summary>
internal static partial class Field
{
    /// <summary>A finite number with either decimal mark; null for anything else.</summary>
    public static double? Number(string field)
    {
        string plain = field.Replace(',', '.').Replace('−', '-').Replace('D', 'e');
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) && field[^1] != ',' ? value : null;
    }

    public static bool IsNumber(string field) => Number(field) is not null;

    /// <summary>A number, or what is left of one: "1.o", "NaN" or "#DIV/0!".</summary>
    public static bool IsMeantAsNumber(string field) =>
        IsError(field) || (StartsLikeNumber().IsMatch(field) && !IsDateOrClock(field));

    /// <summary>What spreadsheets, in any language, and instruments write in place of a number.</summary>
    public static bool IsError(string field) => ErrorWord().IsMatch(field);

    public static bool IsDateOrClock(string field) => DateOrClock().IsMatch(field);

    /// <summary>Whether a number could also be a whole one with a comma after its thousands.</summary>
    public static bool MayGroupThousands(string field) => Thousands().IsMatch(field);

    [GeneratedRegex(@"^[-+−]?[.,]?\d")]
    private static partial Regex StartsLikeNumber();

    [GeneratedRegex(@"^(#[\p{Lu}¡¿][\p{Lu}\d/_.]*[!?]|#[NН]/?[\p{Lu}]|#{3,}|Err:\d+|[-+]?(?i:nan|inf|infinity|∞|n/?a|null|none))$")]
    private static partial Regex ErrorWord();

    [GeneratedRegex(@"^(\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}(\b|T)|\d{1,2}:\d\d)")]
    private static partial Regex DateOrClock();

    [GeneratedRegex(@"^[-+−]?[1-9]\d{0,2},\d{3}$")]
    private static partial Regex Thousands();
}
