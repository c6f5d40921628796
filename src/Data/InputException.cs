namespace EstimationPipeline.Data;

/// <summary>Bad input. The message names the place, the cause and the remedy, and is shown to the user as it is.</summary>
internal class InputException(string message) : Exception(message)
{
    /// <summary>Does some work, and starts the message of any fault in its input with <paramref name="place"/>.</summary>
    public static T Within<T>(string place, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException fault)
        {
            throw new InputException($"{place}: {fault.Message}");
        }
    }
}
