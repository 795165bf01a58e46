"""Closed forms and measurements, in plain NumPy."""
import numpy as np


def error_db(actual, truth):
    return 10 * np.log10(np.sum((actual - truth) ** 2) / np.sum(np.square(truth)) + 1e-40)


def cents(freq, reference):
    return abs(1200 * np.log2(freq / reference))


def impulse(samples):
    return np.eye(1, samples)[0]


def noise(samples, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, samples).astype("f4").astype(float)


def random_modes(count, low, high, t60_ms=(1000, 20000), seed=0):
    """Rows of frequency, gain and T60 in ms, all exact in 32 bits."""
    rng = np.random.default_rng(seed)
    rows = np.c_[np.geomspace(low, high, count), rng.uniform(0.2, 1, count) / count, rng.uniform(*t60_ms, count)]
    return rows.astype("f4").astype(float)


def closed_form(modes, rate, samples):
    t = np.arange(samples) / rate
    return sum(gain * 1000.0 ** (-1000 * t / t60) * np.sin(2 * np.pi * freq * t + sum(phase))
               for freq, gain, t60, *phase in modes)


def convolve(a, b):
    size = 2 * len(a)
    return np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size), size)[:len(a)]


def recursion(a, b, c, d, samples):
    """The impulse responses of a discrete state space: samples x outputs x inputs."""
    x, response = np.array(b, float), [d + 0 * np.dot(c, b)]
    for _ in range(samples - 1):
        response.append(np.dot(c, x))
        x = np.dot(a, x)
    return np.array(response)


def difference_equation(b, a, samples):
    """The impulse response of b / a, in 80 digits."""
    from decimal import Decimal, localcontext
    while a[0] == 0:
        b, a = b[1:], a[1:]
    with localcontext() as context:
        context.prec = 80
        terms = [(k, Decimal(value)) for k, value in enumerate(a) if k and value]
        y = []
        for n in range(samples):
            y.append((Decimal(b[n] if n < len(b) else 0) - sum(c * y[n - k] for k, c in terms if k <= n)) / Decimal(a[0]))
    return np.array(y, float)


def expm(a):
    halvings = max(0, int(np.log2(np.abs(a).sum(0).max() + 1)) + 4)
    result = np.eye(len(a))
    for k in range(16, 0, -1):
        result = np.eye(len(a)) + a / 2 ** halvings @ result / k
    return np.linalg.matrix_power(result, 2 ** halvings)


def click_height(signal):
    """What a steep highpass leaves, over the peak. A step of the peak's height gives 0.19."""
    return np.abs(np.diff(signal, 4)).max() / 16 / np.abs(signal).max()


def partial(signal, rate, guess, window_s, start_s=0):
    """Frequency, T60 in ms and level at t = 0 of the partial near `guess`, from two windows."""
    length, start = int(window_s * rate), int(start_s * rate)
    n = np.arange(length)
    window = np.sin(np.pi * (n + 0.5) / length) ** 8
    s = 2j * np.pi * guess / rate
    for hop in (length // 16, length // 2):
        wave = window * np.exp(-1j * s.imag * n)
        first = wave @ signal[start:start + length]
        s = 1j * s.imag + np.log(wave @ signal[start + hop:start + hop + length] / first * np.exp(-1j * s.imag * hop)) / hop
    level = 2 * abs(first) / (window * np.exp(s.real * (n + start))).sum()
    return s.imag * rate / (2 * np.pi), 1000 * np.log(1000) / (1e-30 - s.real * rate), level
