using EstimationPipeline.Cli;

return Application.Run(args, new Terminal(Console.Out, Console.Error, IsInteractive: !Console.IsErrorRedirected));
