"""Makes land.npz from the land of Natural Earth. README.md, beside this, says how to run it."""

import sys

import numpy as np
import shapefile
import shapely

CELL = 0.25  # degrees


def main(source, target):
    shapes = [shapely.geometry.shape(shape) for shape in shapefile.Reader(source).iterShapes() if shape.points]
    latitude, longitude = np.mgrid[-90:90:CELL, -180:180:CELL] + CELL / 2
    land = np.zeros(latitude.shape, dtype=bool)
    for part in shapely.get_parts(shapes):
        west, south, east, north = part.bounds
        near = (west <= longitude) & (longitude <= east) & (south <= latitude) & (latitude <= north)
        shapely.prepare(part)
        land[near] |= shapely.contains_xy(part, longitude[near], latitude[near])
        x, y = shapely.get_coordinates(part.segmentize(CELL / 2)).T  # a cell with any shore counts too
        land[((y + 90) // CELL).astype(int) % land.shape[0], ((x + 180) // CELL).astype(int) % land.shape[1]] = True
    np.savez_compressed(target, land=np.packbits(land, axis=1))


if __name__ == "__main__":
    main(*sys.argv[1:])
