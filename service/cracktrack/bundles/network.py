"""One ONNX network, run on the caller's thread."""

import numpy as np
import onnxruntime
from numpy.typing import ArrayLike, NDArray

from cracktrack.bundles.errors import BundleError

# Blocks this small keep a layer's activations in cache, and bound the memory of a large call.
_BLOCK_ROWS = 2048
# onnxruntime rounds differently in the rows left over from its vector loops. Padding leaves none
# over, so that a crack's result does not depend on its place in the batch.
_VECTOR_ROWS = 16


class Network:
    """Maps cracks, shape (n, 3), to float32 of shape (n, width). Threads may share one."""

    def __init__(self, name: str, model: bytes, width: int, trial_cracks: ArrayLike) -> None:
        """Raise `BundleError` unless the model gives finite rows of `width` for `trial_cracks`."""
        if b"location" in model:  # the key of any outside file; most models need no closer look
            from cracktrack.bundles.graphs import check_self_contained

            check_self_contained(name, model)
        self._width = width
        trial = np.asarray(trial_cracks, dtype=np.float32)
        try:
            self._session = _open_session(model)
            self._input_name = self._session.get_inputs()[0].name
            output = np.asarray(self._run(trial))
        except Exception as error:  # onnxruntime's errors share no narrower base class
            raise BundleError(f"{name} does not run on float32 of shape (n, 3): {error}") from None
        expected = (len(trial), width)
        if output.shape != expected:
            raise BundleError(f"{name}: expected an output of shape {expected}, got {output.shape}")
        if not np.isfinite(output).all():
            raise BundleError(f"{name} gives values that are not finite inside the domain")

    def __call__(self, cracks: ArrayLike) -> NDArray[np.float32]:
        rows = np.asarray(cracks)
        if rows.ndim != 2 or rows.shape[1] != 3:
            raise ValueError(f"expected cracks of shape (n, 3), got {rows.shape}")
        count = len(rows)
        padded = np.empty((count + -count % _VECTOR_ROWS, 3), dtype=np.float32)
        padded[:count], padded[count:] = rows, rows[-1:]
        output = np.empty((len(padded), self._width), np.float32, "F")  # as `mapped` has it
        for start in range(0, count, _BLOCK_ROWS):
            block = slice(start, start + _BLOCK_ROWS)
            output[block] = self._run(padded[block])
        return output[:count]

    def _run(self, rows: NDArray[np.float32]) -> NDArray[np.float32]:
        output: NDArray[np.float32] = self._session.run(None, {self._input_name: rows})[0]
        is_flat = output.shape in ((len(rows) * self._width, 1), (len(rows) * self._width,))
        return output.reshape(len(rows), -1) if is_flat else output  # as scikit-learn exports it


def _open_session(model: bytes) -> onnxruntime.InferenceSession:
    """Assets are the unit of parallel work, so a session has no thread pool to spin or to share."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.add_session_config_entry("session.inter_op.allow_spinning", "0")
    options.enable_mem_pattern = False  # it would keep a plan for every row count ever seen
    options.log_severity_level = 4  # faults arrive as exceptions
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
