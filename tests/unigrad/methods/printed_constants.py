"""The constants that Theorems 1, 3 and 7 set."""

import math


def normaliser(G, D, gamma_top, gamma_mid):
    """Z, from the text below eq:mid-loss."""
    return max(G * D + gamma_mid * D**2, 1 + gamma_mid * D**2 + 2 * gamma_top)


def multi_gradient_kappa(G, D, L, top, mid):
    Z = normaliser(G, D, top, mid)
    return max(
        8 * mid + 256 * L**2 * G**2, 4 * mid + 8 * L**2, 4 * mid + 40 * D * L**2 + 256 * G**2 / Z
    )


def correct(G, D, L):
    C1 = 128 * (D**2 * L**2 + G**2)
    top, mid = C1, 2 * D**2 * C1
    kappa = multi_gradient_kappa(G, D, L, top, mid)
    c0 = max(1, 8 * D, 4 * top, 4 * D**2 * C1)
    return {"c0": c0, "gamma_top": top, "gamma_mid": mid, "kappa": kappa}


def correct_one_gradient(G, D, L):
    C1 = 128 * (D**2 * L**2 + G**2)
    C10 = 4 * L**2 + 32 * D**2 * G**2 * L**2 + 8 * G**4
    C11 = 128 * G**2 * (1 + L**2)
    top = max(2 * D**2 * C11, 8 * D**2 * C10, 40 * D**3 * L**2 + 2 * D**2 * C1)
    mid = max(C11, 4 * C10, 20 * D * L**2 + C1)
    c0 = max(1, 8 * D, 4 * top, 4 * D**2 * C11, 16 * D**2 * C10, 80 * D**3 * L**2 + 4 * D**2 * C1)
    kappa = max(512 * G**2 + 8 * mid, 64 * G**4 + 4 * mid)
    return {"c0": c0, "gamma_top": top, "gamma_mid": mid, "kappa": kappa}


def game(G, D, L):
    mid = 128 + 128 * G**2 + 40 * math.sqrt(2)
    top = 512 + 512 * G**2 + 160 * math.sqrt(2)
    Z = normaliser(G, D, top, mid)
    C31 = (32 + 64 * G**2) / Z + 32 / Z + 20 * math.sqrt(2)  # the players are alike, so C32 = C31
    kappa = max(512 * G**2 + 8 * mid, 256 + 4 * mid)
    c0 = max(1, 8 * D, 4 * top, 16 * C31)
    return {"c0": c0, "gamma_top": top, "gamma_mid": mid, "kappa": kappa}


def conference(G, D, L):
    """The paper prints none for this version, so these are the library's choice, restated."""
    top = 128 * (D**2 * L**2 + G**2)
    kappa = multi_gradient_kappa(G, D, L, top, 2 * top)
    c0 = max(1, 8 * D, 8 * D**2 * top)
    return {"c0": c0, "gamma_top": top, "gamma_mid": 2 * top, "kappa": kappa}
