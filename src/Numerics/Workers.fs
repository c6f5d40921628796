namespace EstimationPipeline.Numerics

open System
open System.Collections.Concurrent
open System.Threading
open System.Threading.Tasks

/// How a long job may run. `Progress` takes the job's name, the tasks done and the tasks in all, from any thread.
[<Sealed>]
type internal Workers(threads: int, progress: Action<string, int, int>) =
    /// One thread and no progress: for work inside a task that is already parallel.
    static member Serial: Workers = Workers(1, Action<string, int, int>(fun _ _ _ -> ()))

    member _.Threads: int = threads

    /// The same threads for one of a job's equal parts, numbered from 0, so that progress counts the whole job.
    member _.Part(part: int, parts: int) : Workers =
        Workers(threads, fun job finished count -> progress.Invoke(job, part * count + finished, parts * count))

    /// The results of tasks 0 .. count - 1, in that order whatever the number of threads.
    member _.Map<'Result>(job: string, count: int, task: Func<int, 'Result>) : 'Result[] =
        let results = Array.zeroCreate count
        let finished = ref 0

        let run index =
            results[index] <- task.Invoke index
            progress.Invoke(job, Interlocked.Increment &finished.contents, count)

        if threads <= 1 || count <= 1 then
            for index in 0 .. count - 1 do
                run index
        else
            // Tasks differ in length, so each thread takes the next one as it comes free.
            let queue =
                Partitioner.Create(seq { 0 .. count - 1 }, EnumerablePartitionerOptions.NoBuffering)

            Parallel.ForEach(queue, ParallelOptions(MaxDegreeOfParallelism = threads), Action<int> run)
            |> ignore

        results
