using System.ComponentModel;
using System.Diagnostics;

namespace EstimationPipeline.Cli;

internal static class Desktop
{
    private static readonly TimeSpan TimeToFail = TimeSpan.FromSeconds(1);

    /// <summary>Shows a page in the user's browser. False if the system has none.</summary>
    public static bool Open(string page)
    {
        try
        {
            // On Linux this starts xdg-open, which may run for as long as the browser does.
            using var process = Process.Start(new ProcessStartInfo(page) { UseShellExecute = true });
            return OperatingSystem.IsWindows() || process?.WaitForExit(TimeToFail) != true || process.ExitCode == 0;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }
}
