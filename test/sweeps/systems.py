"""PROJ's word on reference systems: for each, its definitions and some places in it. Reads {count, seed}, prints a line each.

Given {again: [{text, places}]}, it places those anew from that very text, and only by a shift that it knows.
"""
import json
import random
import sys

from osgeo import gdal, osr

gdal.UseExceptions()
osr.UseExceptions()
gdal.PushErrorHandler('CPLQuietErrorHandler')
KINDS = {osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_GEOGRAPHIC_3D, osr.OSR_CRS_TYPE_PROJECTED, osr.OSR_CRS_TYPE_COMPOUND}
# GDAL would put a deprecated code's successor in its place, which PROJ does not.
gdal.SetConfigOption('OSR_USE_NON_DEPRECATED', 'NO')
FORMS = ['WKT1_GDAL', 'WKT1_ESRI', 'WKT2_2019']


def system(text):
    made = osr.SpatialReference()
    made.SetFromUserInput(text)
    made.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return made


def attempt(work):
    try:
        return work()
    except RuntimeError:
        return None


def placed(own, degrees, guess=True):
    flat, options = own.Clone(), osr.CoordinateTransformationOptions()
    flat.DemoteTo2D(None)
    options.SetBallparkAllowed(guess)
    forward = osr.CoordinateTransformation(system('EPSG:4326'), flat, options)
    moved = [(place, attempt(lambda: forward.TransformPoint(*place))) for place in degrees]
    return [[*place, *to[:2]] for place, to in moved if to and abs(to[0]) < 1e30]


def case(info, draw):
    code = f'{info.auth_name}:{info.code}'
    own = system(code)
    width = (info.east_lon_degree - info.west_lon_degree) % 360 or 360
    height = info.north_lat_degree - info.south_lat_degree
    shares = [(0.5, 0.5)] + [(draw.uniform(0.05, 0.95), draw.uniform(0.05, 0.95)) for _ in range(4)]
    degrees = [((info.west_lon_degree + u * width + 180) % 360 - 180, info.south_lat_degree + v * height) for u, v in shares]
    places = placed(own, degrees)
    forms = {form: attempt(lambda: own.ExportToWkt([f'FORMAT={form}'])) for form in FORMS}
    forms['PROJJSON'] = own.ExportToPROJJSON(['MULTILINE=NO'])
    return places and {'code': code, 'geographic': bool(own.IsGeographic()), 'places': places, 'forms': forms}


asked = json.load(sys.stdin)
if 'again' in asked:
    for each in asked['again']:
        try:
            print(json.dumps(placed(system(each['text']), [place[:2] for place in each['places']], False)))
        except (RuntimeError, TypeError):
            print('[]')
    sys.exit()
infos = [info for name in ('EPSG', 'ESRI') for info in osr.GetCRSInfoListFromDatabase(name) if info.type in KINDS and info.bbox_valid]
if asked.get('count'):
    infos = random.Random(asked['seed']).sample(infos, asked['count'])
for info in infos:
    found = attempt(lambda: case(info, random.Random(f"{asked['seed']} {info.code}")))
    if found:
        print(json.dumps(found))
