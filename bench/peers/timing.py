import time


def report(work, repetitions=3, per=1):
    """Prints the best time of `work`, divided by `per`, and then its answer."""
    seconds = []
    for _ in range(repetitions):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    print(min(seconds) / per, *answer)
