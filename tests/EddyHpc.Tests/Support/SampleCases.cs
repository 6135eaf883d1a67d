namespace EddyHpc.Tests.Support;

/// <summary>Small cases that many tests share.</summary>
internal static class SampleCases
{
    /// <summary>The mesh file part.msh, in millimetres, as one conductor.</summary>
    public const string Part = """
        mesh = { file = "part.msh", unit = "mm", estimate = false }
        conductor = [{ region = "part", resistivity = 1e-7 }]
        output = { report = false, fields = false }

        """;

    /// <summary>A plate of some 400 unknowns with something of everything: each kind of flaw, source and output.</summary>
    public const string Everything = """
        [mesh]
        estimate = false

        [mesh.plate]
        from = [0, 0, 0]
        to = [0.06, 0.04, 0.006]
        refinement = 0.3
        layers = 3
        skin_depth = 1
        slot = [
          { name = "notch", from = [0.028, 0.012, 0.003], to = [0.032, 0.028, 0.006] },
          { name = "crack", from = [0.028, 0.012, 0.003], to = [0.028, 0.028, 0.006] },
        ]
        hole = [{ center = [0.048, 0.02], size = [0.008, 0.016] }]
        cut = [{ name = "middle", from = [0.028, 0, 0], to = [0.028, 0.04, 0.006] }]

        [[conductor]]
        region = ["plate", "notch"]
        resistivity = 1e-7

        [[flaw]]
        name = "empty"
        region = "notch"

        [[flaw]]
        name = "weak"
        region = "notch"
        resistivity = 3e-7

        [[flaw]]
        name = "closed"
        region = "crack"

        [[port]]
        name = "feed"
        from = "xmin"
        to = "xmax"
        lead = [[0.08, 0.02, 0.003], [0.08, 0.02, -0.03], [-0.02, 0.02, -0.03], [-0.02, 0.02, 0.003]]
        current = 20
        waveform = "drive"

        [[coil]]
        name = "probe"
        center = [0.02, 0.018, 0.012]
        inner_radius = 0.004
        outer_radius = 0.008
        height = 0.004
        turns = 10
        current = -1.5
        waveform = "drive"

        [[field]]
        name = "applied"
        uniform = [0, 1e-4, 2e-4]
        waveform = "drive"

        [waveform.drive]
        type = "multisine"
        hz = [200, 1000, 3000]
        phases = "schroeder"

        [[sensor]]
        name = "row"
        line = { from = [0.005, 0.021, 0.008], to = [0.055, 0.021, 0.008], count = 5 }

        [[section]]
        name = "middle"
        region = "middle"

        [modes]
        count = 4

        [frequency]
        hz = [200, 1000, 3000]

        [transient]
        step = 2e-5
        steps = 700

        [output]
        report = false
        fields = false

        """;

    /// <summary>The tube example on the coarsest mesh that still has its slots, with one period of its tones.</summary>
    public static EddyCase CoarseTube => EddyCase.Example("tube")
        .With("mesh.estimate", "false").With("mesh.tube.refinement", "0.5")
        .With("transient.steps", "30300").With("transient.keep", "300").With("output", "{ report = false, fields = false }");
}
