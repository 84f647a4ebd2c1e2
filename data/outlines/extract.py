"""Makes clsc_lib/plots/outlines.npz from Natural Earth's shapefiles. README.md, beside this, says how to run it."""

import sys
from pathlib import Path

import numpy as np
import shapefile
import shapely

STEP = 0.002  # degrees, to which corners are rounded
TOLERANCE = 0.007  # degrees, that a simplified line may stray
LONGEST = 1.0  # degrees between two corners, which the drawing relies on
LAYERS = {  # the file, and the area in square degrees of the smallest shape that is kept
    "land": ("physical/ne_10m_land", 0.001),
    "lakes": ("physical/ne_10m_lakes", 0.02),
    "borders": ("cultural/ne_10m_admin_0_boundary_lines_land", 0),
}


def lines(file, smallest):
    """Borders as they are, and shapes as rings: anticlockwise, or clockwise round a hole such as the Caspian."""
    shapes = [shapely.geometry.shape(shape) for shape in shapefile.Reader(file).iterShapes() if shape.points]
    for part in shapely.get_parts(shapes):
        if part.area >= smallest:
            simple = shapely.orient_polygons(part.simplify(TOLERANCE)).segmentize(LONGEST)
            for line in shapely.get_rings(simple) if part.area else [simple]:
                yield np.round(shapely.get_coordinates(line) / STEP).astype(np.int32)


def main(source, target):
    arrays = {"step": STEP}
    for layer, (file, smallest) in LAYERS.items():
        found = list(lines(Path(source) / file, smallest))
        arrays[f"{layer}_counts"] = np.array([len(line) for line in found], np.int32)
        # The moves from corner to corner are small numbers, whose bytes pack best when like stands beside like.
        moves = np.diff(np.concatenate(found), axis=0, prepend=0).astype("<i4")
        arrays[f"{layer}_moves"] = moves.view(np.uint8).T.copy()
    np.savez_compressed(target, **arrays)


if __name__ == "__main__":
    main(*sys.argv[1:])
