//! A stand-in CUDA driver that runs PTX on the CPU, for tests.
