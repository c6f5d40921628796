namespace EstimationPipeline.Data;

/// <summary>Bad input. The message names the place, the cause and the remedy, and is shown to the user as it is.</summary>
internal class InputException(string message) : Exception(message);
