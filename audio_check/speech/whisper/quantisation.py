"""Whisper's matrix products, in the quickest number type that the hardware has."""

from collections.abc import Callable
from typing import Literal

import torch
from torch import Tensor
from torch.nn import functional

Arithmetic = Literal["float16", "bfloat16", "int8", "float32"]
Linear = Callable[[Tensor], Tensor]

# AVX2 adds two products of bytes in 16 bits, which overflows unless one side keeps to seven.
_TOP_WEIGHT, _TOP_INPUT, _ZERO = 63, 127, 128


def fastest_arithmetic(device: torch.device) -> Arithmetic:
    """Half precision is the quickest where the hardware has it, and far slower than full where it has not."""
    if device.type == "cuda":
        return "float16"
    capability = torch.backends.cpu.get_cpu_capability()
    if capability == "AVX512" and torch.cpu._is_avx512_bf16_supported():
        return "bfloat16"
    return "int8" if capability.startswith("AVX") and hasattr(torch.ops.onednn, "qlinear_prepack") else "float32"


def working_type(arithmetic: Arithmetic) -> torch.dtype:
    return {"float16": torch.float16, "bfloat16": torch.bfloat16}.get(arithmetic, torch.float32)


def linear(weight: Tensor, bias: Tensor | None, arithmetic: Arithmetic) -> Linear:
    """A linear layer over rows."""
    if arithmetic == "int8":
        return _Int8Linear(weight, bias)
    dtype = working_type(arithmetic)
    weight, bias = weight.to(dtype), None if bias is None else bias.to(dtype)
    return lambda rows: functional.linear(rows.to(dtype), weight, bias)


class _Int8Linear:
    """Through oneDNN. Each row has a scale of its own, so a clip's result does not depend on its batch."""

    def __init__(self, weight: Tensor, bias: Tensor | None) -> None:
        self._scales = weight.abs().amax(1).clamp(min=1e-9) / _TOP_WEIGHT
        self._packed = torch.ops.onednn.qlinear_prepack((weight / self._scales[:, None]).round().to(torch.int8), None)
        self._zeros = torch.zeros(len(weight), dtype=torch.long)
        self._bias = torch.zeros(len(weight)) if bias is None else bias

    def __call__(self, rows: Tensor) -> Tensor:
        scales = torch.maximum(rows.amax(1, keepdim=True), -rows.amin(1, keepdim=True)).clamp_(min=1e-9) / _TOP_INPUT
        bytes_ = torch.addcdiv(torch.tensor(_ZERO + 0.5), rows, scales).to(torch.int16).to(torch.uint8)
        sums: Tensor = torch.ops.onednn.qlinear_pointwise(
            bytes_, 1.0, _ZERO, self._packed, self._scales, self._zeros, None, 1.0, 0, torch.float32, "none", [], ""
        )
        return torch.addcmul(self._bias, sums, scales, out=sums)
