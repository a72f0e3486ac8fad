"""A denoising autoencoder for real vectors."""

import math

import numpy as np
import torch

from hidimo.core.arrays import Floats, Ints

EPOCHS = 10
_RATE, _MOMENTUM = 0.1, 0.5


class Autoencoder(torch.nn.Module):
    """Two untied sigmoid layers. The last row of each holds its biases.

    It writes all `visible` variables, but reads and is trained on only those in `trained`.
    """

    trained: torch.Tensor
    encoder: torch.Tensor  # (trained + 1, hidden)
    decoder: torch.Tensor  # (hidden + 1, visible)

    def __init__(self, visible: int, trained: Ints, hidden: int, rng: np.random.Generator) -> None:
        super().__init__()
        self.register_buffer("trained", torch.from_numpy(trained))
        reach = 4 * math.sqrt(6 / (visible + hidden))
        for name, shape in (("encoder", (len(trained) + 1, hidden)), ("decoder", (hidden + 1, visible))):
            weights = torch.from_numpy(rng.random(shape, dtype=np.float32))
            self.register_buffer(name, weights.sub_(0.5).mul_(2 * reach))

    def encode(self, z: np.ndarray) -> Floats:
        return self._layer(self.encoder, z)

    def decode(self, codes: Floats) -> Floats:
        return self._layer(self.decoder, codes)

    def fit(self, clean: np.ndarray, corrupted: np.ndarray) -> None:
        """Full-batch gradient steps with momentum on (1/2n) Σ (output - clean)².

        Every step of the encoder is a combination of the n corrupted rows. So only the n × hidden
        coefficients are followed, which spares the two largest products of each step.
        """
        target, inputs = self._tensor(clean), self._tensor(corrupted)
        encoder, decoder, rate = self.encoder, self.decoder[:, self.trained], _RATE / len(target)
        first_logits = torch.addmm(encoder[-1], inputs, encoder[:-1])
        gram = (inputs @ inputs.T).add_(1)
        mix, mix_velocity, velocity = map(torch.zeros_like, (first_logits, first_logits, decoder))
        padded = target.new_ones(len(target), len(decoder))
        output, error = torch.empty_like(target), torch.empty_like(target)
        for _ in range(EPOCHS):
            padded[:, :-1] = code = torch.addmm(first_logits, gram, mix).sigmoid_()
            torch.mm(padded, decoder, out=output).sigmoid_()
            torch.sub(output, target, out=error).mul_(output.addcmul_(output, output, value=-1))
            code_error = (decoder[:-1] @ error.T).T * code.addcmul_(code, code, value=-1)
            decoder.sub_(velocity.addmm_(padded.T, error, beta=_MOMENTUM, alpha=rate))
            mix.sub_(mix_velocity.mul_(_MOMENTUM).add_(code_error, alpha=rate))
        self.decoder[:, self.trained] = decoder
        encoder[:-1].addmm_(inputs.T, mix)
        encoder[-1].add_(mix.sum(dim=0))

    def _layer(self, weights: torch.Tensor, inputs: np.ndarray) -> Floats:
        return torch.addmm(weights[-1], self._tensor(inputs), weights[:-1]).sigmoid_().cpu().double().numpy()

    def _tensor(self, array: np.ndarray) -> torch.Tensor:
        return torch.from_numpy(array).to(self.decoder.device, torch.float32)
