using System.Text;
using EstimationPipeline.Cli;

// Windows would write to a file or a pipe in the console's old code page, which R and Python misread.
static TextWriter Utf8(Stream stream) =>
    TextWriter.Synchronized(new StreamWriter(stream, new UTF8Encoding(false)) { AutoFlush = true });

var isWindows = OperatingSystem.IsWindows();
return Application.Run(
    args,
    new Terminal(
        isWindows && Console.IsOutputRedirected ? Utf8(Console.OpenStandardOutput()) : Console.Out,
        isWindows && Console.IsErrorRedirected ? Utf8(Console.OpenStandardError()) : Console.Error,
        IsInteractive: !Console.IsErrorRedirected
    )
);
