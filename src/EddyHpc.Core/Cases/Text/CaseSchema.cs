using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Text;

/// <summary>The keys of a case as a JSON Schema, in draft 7, which editors read. It holds the names and forms; the ranges are left to the program.</summary>
internal static partial class CaseSchema
{
    public const string FileName = "case.schema.json";

    /// <summary>The first line of a case that points Taplo and the editors built on it to the schema.</summary>
    public const string Pointer = $"#:schema ./{FileName}";

    public static string Json()
    {
        JsonObject schema = Described(CaseKey.Root);
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        return schema.ToJsonString(new JsonSerializerOptions { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }) + "\n";
    }

    private static JsonObject Described(CaseKey key)
    {
        JsonObject[] forms = [.. key.Forms.SelectMany(form => Of(form, key)), .. key.Choices.Length > 0 ? [new JsonObject { ["enum"] = Words(key.Choices) }] : Array.Empty<JsonObject>()];
        JsonObject schema = forms is [var only] ? only : new JsonObject { ["anyOf"] = new JsonArray(forms) };
        schema.Insert(0, "description", Link().Replace(key.Meaning, "$1"));
        return schema;
    }

    /// <summary>Text may stand for any number, as a formula.</summary>
    private static JsonObject[] Of(string form, CaseKey key) => form switch
    {
        "number" => [Typed("number", "string")],
        "text" => [Typed("string")],
        "flag" => [Typed("boolean")],
        "pair" => [ListOf(Typed("number", "string"), 2)],
        "point" => [ListOf(Typed("number", "string"), 3)],
        "points" => [ListOf(Of("point", key)[0])],
        "list" => [ListOf(Typed("number", "string"))],
        "numbers" => [Typed("number", "string"), ListOf(Typed("number", "string"))],
        "names" => [Typed("integer", "string"), ListOf(Typed("integer", "string"))],
        "table" => [Table(key)],
        "tables" => [ListOf(Table(key))],
        _ => throw new InvalidOperationException($"keys.txt has the unknown form {form}."),
    };

    private static JsonArray Words(IEnumerable<string> words) => new([.. words.Select(word => JsonValue.Create(word))]);

    private static JsonObject Typed(params string[] types) => new() { ["type"] = types is [var only] ? only : Words(types) };

    private static JsonObject ListOf(JsonObject items, int? count = null) => count is null
        ? new() { ["type"] = "array", ["items"] = items }
        : new() { ["type"] = "array", ["items"] = items, ["minItems"] = count, ["maxItems"] = count };

    private static JsonObject Table(CaseKey key) => new()
    {
        ["type"] = "object",
        ["properties"] = new JsonObject(key.Keys.Where(own => own.Key != CaseKey.AnyName).Select(own => KeyValuePair.Create(own.Key, (JsonNode?)Described(own.Value)))),
        ["required"] = Words(key.Keys.Where(own => own.Value.IsRequired).Select(own => own.Key)),
        ["additionalProperties"] = key.Keys.GetValueOrDefault(CaseKey.AnyName) is { } any ? Described(any) : false,
    };

    [GeneratedRegex(@"\[([^\]`]*)\]\([^)]*\)")]
    private static partial Regex Link();
}
