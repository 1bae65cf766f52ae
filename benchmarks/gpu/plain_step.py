"""Times the authors' step as it is usually written in PyTorch: plain_step.py DEVICE SECONDS"""

import sys
import time

import torch

SIDE, FRAMES, SWEPT_FRAMES, WIDTH, RANK = 30, 198, 11, 200, 5


def gradient(values: torch.Tensor, points: torch.Tensor) -> torch.Tensor:
    return torch.autograd.grad(values.sum(), points, create_graph=True)[0]


def main(device: str, seconds: float) -> None:
    hidden = [
        module for inputs in [3, WIDTH, WIDTH, WIDTH] for module in (torch.nn.Linear(inputs, WIDTH), torch.nn.Tanh())
    ]
    network = torch.nn.Sequential(*hidden, torch.nn.Linear(WIDTH, 1)).to(device)
    factors = torch.nn.Parameter(0.1 * torch.randn(2, 2, SIDE, RANK, device=device))
    adam = torch.optim.Adam([*network.parameters(), factors])
    data = torch.rand(SIDE * SIDE // 2 * FRAMES, 4, device=device)
    started, steps = 0.0, -1
    while steps < 1 or time.monotonic() - started < seconds:
        points = torch.rand(SWEPT_FRAMES * SIDE * SIDE, 3, device=device, requires_grad=True)
        maps = factors[0] @ factors[1].mT
        alpha, c2 = maps.flatten(1).repeat(1, SWEPT_FRAMES)
        first = gradient(network(points), points)
        u_xx, u_yy, u_tt = (gradient(first[:, axis], points)[:, axis] for axis in range(3))
        loss = (network(data[:, :3]) - data[:, 3:]).square().mean()
        loss = loss + 0.1 * (u_tt + alpha * first[:, 2] - c2 * (u_xx + u_yy)).square().mean()
        loss = loss + (maps.diagonal(0, 1, 2) - 1).square().sum() + torch.relu(-maps).sum()
        adam.zero_grad()
        torch.autograd.backward(loss)
        adam.step()
        loss.item()  # waits for the device
        steps += 1
        # The first step also loads the kernels.
        started = started or time.monotonic()
    print(f"plain PyTorch takes {1e3 * (time.monotonic() - started) / steps:.4g} ms a step")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
