"""Towns in France, for made-up carriers. The first dozen span the country, and each lies near an earlier one."""

from typing import NamedTuple


class Town(NamedTuple):
    """`size` is a made-up weight for how much freight the town sends and receives."""

    name: str
    latitude: float
    longitude: float
    size: float


TOWNS = (
    Town("Paris", 48.86, 2.35, 3),
    Town("Lyon", 45.76, 4.84, 2),
    Town("Lille", 50.63, 3.06, 1.5),
    Town("Nantes", 47.22, -1.55, 1.2),
    Town("Bordeaux", 44.84, -0.58, 1.3),
    Town("Marseille", 43.30, 5.37, 1.6),
    Town("Toulouse", 43.60, 1.44, 1.3),
    Town("Strasbourg", 48.57, 7.75, 1.1),
    Town("Clermont-Ferrand", 45.78, 3.08, 0.7),
    Town("Tours", 47.39, 0.69, 0.8),
    Town("Dijon", 47.32, 5.04, 0.7),
    Town("Rouen", 49.44, 1.10, 1),
    Town("Rennes", 48.11, -1.68, 1),
    Town("Montpellier", 43.61, 3.88, 0.9),
    Town("Nancy", 48.69, 6.18, 0.8),
    Town("Grenoble", 45.19, 5.72, 0.9),
    Town("Limoges", 45.83, 1.26, 0.6),
    Town("Reims", 49.26, 4.03, 0.7),
    Town("Orléans", 47.90, 1.90, 0.8),
    Town("Nice", 43.70, 7.27, 1),
    Town("Caen", 49.18, -0.37, 0.7),
    Town("Le Mans", 48.00, 0.20, 0.7),
    Town("Mulhouse", 47.75, 7.34, 0.7),
    Town("Avignon", 43.95, 4.81, 0.8),
    Town("Poitiers", 46.58, 0.34, 0.6),
    Town("Amiens", 49.89, 2.30, 0.6),
    Town("Pau", 43.30, -0.37, 0.6),
    Town("Brest", 48.39, -4.49, 0.6),
    Town("Metz", 49.12, 6.18, 0.7),
    Town("Perpignan", 42.70, 2.90, 0.6),
    Town("Angers", 47.47, -0.55, 0.7),
    Town("Besançon", 47.24, 6.02, 0.6),
    Town("Le Havre", 49.49, 0.11, 0.8),
    Town("Saint-Étienne", 45.44, 4.39, 0.7),
    Town("Toulon", 43.12, 5.93, 0.7),
    Town("La Rochelle", 46.16, -1.15, 0.5),
    Town("Bourges", 47.08, 2.40, 0.4),
    Town("Troyes", 48.30, 4.08, 0.5),
    Town("Annecy", 45.90, 6.13, 0.6),
    Town("Bayonne", 43.49, -1.47, 0.6),
    Town("Valence", 44.93, 4.89, 0.5),
    Town("Dunkerque", 51.03, 2.38, 0.6),
    Town("Lorient", 47.75, -3.37, 0.5),
    Town("Brive", 45.16, 1.53, 0.4),
    Town("Nîmes", 43.84, 4.36, 0.6),
    Town("Angoulême", 45.65, 0.16, 0.4),
    Town("Auxerre", 47.80, 3.57, 0.4),
    Town("Agen", 44.20, 0.62, 0.4),
    Town("Mâcon", 46.31, 4.83, 0.4),
    Town("Rodez", 44.35, 2.57, 0.3),
)
