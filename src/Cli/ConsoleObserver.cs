using System.Diagnostics;
using EstimationPipeline.Pipeline.Runs;
using Spectre.Console;

namespace EstimationPipeline.Cli;

/// <summary>Shows a run on stderr: bars on a terminal, and otherwise a plain line every few seconds.</summary>
internal sealed class ConsoleObserver(Terminal terminal) : IRunObserver
{
    private static readonly TimeSpan BarDelay = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LineInterval = TimeSpan.FromSeconds(5);

    public void Running(string stage, string reason, Action<Action<string, int, int>> work)
    {
        terminal.Error.WriteLine($"{stage}: running ({reason})");
        if (terminal.IsInteractive)
            WithBar(work);
        else
            WithLines(work);
    }

    public void Skipped(string stage, string note) => terminal.Error.WriteLine($"{stage}: {note}");

    public void Warn(string message) => terminal.Error.WriteLine($"warning: {message}");

    private void WithLines(Action<Action<string, int, int>> work)
    {
        var watch = Stopwatch.StartNew();
        var gate = new Lock();
        work(
            (job, done, total) =>
            {
                lock (gate)
                {
                    if (watch.Elapsed < LineInterval)
                        return;
                    watch.Restart();
                    terminal.Error.WriteLine($"  {job}: {done} of {total}");
                }
            }
        );
    }

    /// <summary>The work runs on its own thread, and the bar appears only if it lasts.</summary>
    private void WithBar(Action<Action<string, int, int>> work)
    {
        var latest = Tuple.Create("working", 0, 1);
        var task = Task.Factory.StartNew(
            () => work((job, done, total) => latest = Tuple.Create(job, done, total)),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        if (Task.WaitAny([task], BarDelay) < 0)
            Animate(task, () => latest);
        task.GetAwaiter().GetResult();
    }

    private void Animate(Task task, Func<Tuple<string, int, int>> latest)
    {
        var output = new AnsiConsoleOutput(terminal.Error);
        AnsiConsole
            .Create(new AnsiConsoleSettings { Out = output, Interactive = InteractionSupport.Yes })
            .Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new ElapsedTimeColumn()
            )
            .Start(display =>
            {
                var bar = display.AddTask(" ", maxValue: 1);
                do
                {
                    var (job, done, total) = latest();

                    // A full bar would stop its clock, and another job may follow.
                    (bar.Description, bar.Value) = (Markup.Escape(job), Math.Min(0.999, done / (double)total));
                } while (Task.WaitAny([task], 80) < 0);
            });
    }
}
