"""Writes small rasters of many kinds with GDAL and ncgen, and prints what GDAL and ncdump read there. Reads {folder, count, seed}."""
import json
import os
import random
import re
import subprocess
import sys

import numpy
from osgeo import gdal, osr

sys.unraisablehook = lambda failure: None
numpy.seterr(all='ignore')
gdal.UseExceptions()
osr.UseExceptions()
gdal.PushErrorHandler('CPLQuietErrorHandler')


def system(text):
    made = osr.SpatialReference()
    made.SetFromUserInput(text)
    made.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return made


DEGREES = system('EPSG:4326')


def as_read(name):
    """Each band's values with None for an empty cell, the centres of the cells, and some of them on WGS 84."""
    raster = gdal.Open(name)
    bands = [raster.GetRasterBand(k + 1) for k in range(raster.RasterCount)]
    alpha = [band.ReadAsArray() == 0 for band in bands[1:] if band.GetColorInterpretation() == gdal.GCI_AlphaBand]
    values = []
    for band in bands:
        stored = band.ReadAsArray()
        empty = band.GetMaskBand().ReadAsArray() == 0
        if band.GetMetadataItem('PIXELTYPE', 'IMAGE_STRUCTURE') == 'SIGNEDBYTE':
            stored = stored.view('int8')
        # GDAL's mask band shows only the first of a mask, a no-data value and an alpha band.
        for other in alpha + [stored == band.GetNoDataValue()]:
            empty |= other
        meant = stored.real.astype('float64') * (band.GetScale() or 1) + (band.GetOffset() or 0)
        empty |= ~numpy.isfinite(meant)
        values.append([None if gone else value for gone, value in zip(empty.ravel().tolist(), meant.ravel().tolist())])
    x, a, b, y, d, e = raster.GetGeoTransform()
    cells = [(i + 0.5, j + 0.5) for j in range(raster.RasterYSize) for i in range(raster.RasterXSize)]
    centres = [[x + a * i + b * j, y + d * i + e * j] for i, j in cells]
    own = raster.GetSpatialRef()
    degrees = own and [place[:2] for place in osr.CoordinateTransformation(own, DEGREES).TransformPoints(centres)]
    return {'values': values, 'turned': bool(b or d), 'centres': centres, 'degrees': degrees if degrees and numpy.isfinite(degrees).all() else None}


def projection(draw):
    """A system with no code, and a place in it."""
    lon, lat = draw.uniform(-170, 170), draw.choice([-1, 1]) * draw.uniform(20, 60)
    origin, pole = f'+lon_0={lon} +lat_0={lat}', 90 if lat > 0 else -90
    cone = f'{origin} +lat_1={lat - 5} +lat_2={lat + 6}'
    scale = f'+k={draw.choice([1, 0.9996, 0.933])}'
    method = draw.choice([
        f'tmerc {origin} {scale}', f'lcc {cone}', f'lcc {origin} +lat_1={lat} {scale}', f'aea {cone}', f'eqdc {cone}',
        f'merc +lon_0={lon} +lat_ts={lat}', f'merc +lon_0={lon} {scale}', f'cea +lon_0={lon} +lat_ts={lat}',
        f'eqc +lon_0={lon} +lat_ts={lat}', f'stere +lon_0={lon} +lat_0={pole} +lat_ts={lat}',
        f'stere +lon_0={lon} +lat_0={pole} {scale}', f'stere {origin} {scale}', f'stere +lon_0={lon}', f'sterea {origin} {scale}',
        f'laea {origin}', f'laea +lon_0={lon} +lat_0={pole}', f'aeqd {origin}', f'ortho {origin}', f'cass {origin}', f'poly {origin}',
        f'gnom {origin}', f'omerc +lonc={lon} +lat_0={lat} +alpha=30 +gamma=20', f'omerc +no_uoff +lonc={lon} +lat_0={lat} +alpha=50',
        f'somerc {origin}', f'bonne +lon_0={lon} +lat_1={lat}', f'geos +lon_0={lon} +h=35785831',
        f'geos +lon_0={lon} +h=35786023 +sweep=x', f'utm +zone={int(lon + 186) // 6}' + ' +south' * (lat < 0),
        *[f'{name} +lon_0={lon}' for name in ('sinu', 'moll', 'robin', 'eqearth', 'mill', 'eck4', 'igh', 'natearth')],
    ])
    shape = draw.choice(['+datum=WGS84', '+datum=NAD83', '+ellps=GRS80', '+R=6371229', '+R=6370000 +pm=10',
                         '+ellps=intl +towgs84=-87,-98,-121', '+ellps=bessel +towgs84=565,50,465,-0.39,0.34,-1.87,4.07'])
    rest = f'+x_0={draw.choice([0, 400000])} +y_0={draw.choice([0, -100000])} +units={draw.choice(["m", "m", "us-ft", "ft", "km"])}'
    return f'+proj={method} {shape} {rest}', (lon + draw.uniform(-3, 3), lat + draw.uniform(-3, 3))


CODED = [info for info in osr.GetCRSInfoListFromDatabase('EPSG') if not info.deprecated and info.west_lon_degree < info.east_lon_degree
         and info.type in (osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_PROJECTED, osr.OSR_CRS_TYPE_COMPOUND)]


def placed(draw, width, height):
    """A raster's system and GDAL's six numbers."""
    info = draw.choice(CODED)
    middle = ((info.west_lon_degree + info.east_lon_degree) / 2, (info.south_lat_degree + info.north_lat_degree) / 2)
    text, place = draw.choice([('EPSG:4326', middle), (f'EPSG:{info.code}', middle), projection(draw), projection(draw)])
    own = system(text)
    x, y, _ = osr.CoordinateTransformation(DEGREES, own).TransformPoint(*place)
    size = 0.001 if own.IsGeographic() else 100 / own.GetLinearUnits()
    if not abs(x) < 1e30:
        raise RuntimeError('no place')
    return text, own, [x - size * width / 2, size, 0, y + size * height / 2, 0, -size]


def geotiff(path, draw):
    kind = draw.choice(['Byte', 'Byte', 'Int16', 'UInt16', 'Int32', 'UInt32', 'Int64', 'UInt64'] * 2 + ['Float32'] * 6 + ['Float64'] * 3 + ['CInt16'])
    floating, bits = kind.startswith('Float'), gdal.GetDataTypeSize(gdal.GetDataTypeByName(kind))
    options = {'COMPRESS': draw.choice(['NONE', 'LZW', 'DEFLATE', 'ZSTD', 'PACKBITS'] * 3 + ['LERC', 'LERC', 'LERC_DEFLATE', 'LERC_ZSTD', 'LZMA', 'JPEG']),
               'ENDIANNESS': draw.choice(['LITTLE', 'BIG']), 'INTERLEAVE': draw.choice(['PIXEL', 'BAND']),
               'BIGTIFF': draw.choice(['NO', 'NO', 'YES']), 'SPARSE_OK': draw.choice(['NO', 'YES']), 'PHOTOMETRIC': 'MINISBLACK',
               **draw.choice([{}, {'BLOCKYSIZE': draw.randint(1, 9)}, {'TILED': 'YES', 'BLOCKXSIZE': 16, 'BLOCKYSIZE': draw.choice([16, 32])}]),
               **draw.choice([{}] * 5 + [{'PROFILE': 'GeoTIFF'}, {'PROFILE': 'BASELINE'}, {'PROFILE': 'BASELINE', 'TFW': 'YES'},
                                         {'GEOTIFF_VERSION': '1.1'}, {'GEOTIFF_KEYS_FLAVOR': 'ESRI_PE'}])}
    if draw.random() < 0.2 and kind in ('Byte', 'UInt16', 'UInt32', 'Float32'):
        options['NBITS'] = bits = 16 if floating else draw.choice([draw.randint(bits // 2 + 1 if bits > 8 else 1, bits - 1), bits * 3 // 4])
    elif options['COMPRESS'] in ('LZW', 'DEFLATE', 'ZSTD'):
        options['PREDICTOR'] = draw.randint(1, 3 if floating else 2)
    if kind == 'Byte' and bits == 8 and draw.random() < 0.3:
        options['PIXELTYPE'] = 'SIGNEDBYTE'
    width, height, count = draw.randint(1, 40), draw.randint(1, 40), draw.randint(1, 4)
    empty = draw.choice(['nothing', 'value', 'value', 'value', 'mask', 'msk', 'alpha', 'cell', 'value beside'])
    if empty == 'alpha' and count > 1:
        options['ALPHA'], count = 'YES', 2
    text, own, transform = placed(draw, width, height)
    if draw.random() < 0.1:
        transform[2], transform[4] = transform[1] / 3, transform[1] / 4
    if draw.random() < 0.1:
        transform[5] *= -1
    raster = gdal.GetDriverByName('GTiff').Create(path, width, height, count, gdal.GetDataTypeByName(kind), [f'{k}={v}' for k, v in options.items()])
    raster.SetSpatialRef(own)
    raster.SetGeoTransform(transform)
    raster.SetMetadataItem('AREA_OR_POINT', draw.choice(['Area', 'Area', 'Point']))
    numbers = numpy.random.default_rng(draw.getrandbits(32))
    gone = numbers.random((height, width)) < 0.2
    gone[: draw.choice([0, 0, 16]), :] = height > 17
    top = 2 ** min(bits - kind.startswith('Int'), 50)
    mark = draw.choice([-9999, float('nan'), -9999.9] + [-3.4028234663852886e38, 1e20] * (bits > 16) if floating else [0, top - 1])
    scale = draw.choice([None, None, (0.01, 0), (2.5, -273.15)])
    for k in range(count):
        band = raster.GetRasterBand(k + 1)
        values = numbers.normal(0, 300, gone.shape) if floating else numbers.integers(-top * kind.startswith('Int'), top, gone.shape)
        if empty == 'value':
            band.SetNoDataValue(mark)
        if empty in ('value', 'value beside', 'cell') or (empty == 'alpha' and k == 1):
            values[gone] = mark if empty.startswith('value') else 0
        if scale:
            band.SetScale(scale[0])
            band.SetOffset(scale[1])
        band.WriteArray(values)
    if empty == 'cell':
        raster.SetMetadataItem('NODATA_VALUES', ' '.join('0' * count))
    if empty in ('mask', 'msk'):
        gdal.SetConfigOption('GDAL_TIFF_INTERNAL_MASK', 'YES' if empty == 'mask' else 'NO')
        raster.CreateMaskBand(gdal.GMF_PER_DATASET)
        raster.GetRasterBand(1).GetMaskBand().WriteArray(255 * ~gone)
    if draw.random() < 0.2 and min(width, height) > 3:
        raster.BuildOverviews('NEAREST', [2])
    band = raster = None
    if empty == 'value beside':
        # Opened for reading, GDAL keeps changes in the .aux.xml file.
        raster = gdal.Open(path)
        raster.GetRasterBand(1).SetNoDataValue(mark)
        raster.SetGeoTransform([transform[0] + 5 * transform[1], *transform[1:]])
        raster = None
    return {'name': f'{kind} {width}x{height}x{count} {options} {empty} {mark} {text}', **as_read(path)}


def mapped(path, draw):
    """GDAL's NetCDF of a projection, mostly without its well-known text, so that the grid mapping must serve."""
    text, own, transform = placed(draw, 4, 3)
    raster = gdal.GetDriverByName('MEM').Create('', 4, 3, 1, gdal.GDT_Int16)
    raster.SetSpatialRef(own)
    raster.SetGeoTransform(transform)
    raster.GetRasterBand(1).WriteArray(numpy.arange(12).reshape(3, 4))
    options = [f'WRITE_BOTTOMUP={draw.choice(["YES", "NO"])}', f'WRITE_LONLAT={draw.choice(["YES", "IF_NEEDED", "IF_NEEDED"])}']
    gdal.GetDriverByName('netCDF').CreateCopy(path, raster, options=options).FlushCache()
    cdl = subprocess.run(['ncdump', '-p', '9,17', path], capture_output=True, text=True, check=True).stdout
    # For some units GDAL writes none, and then only the text has it.
    bare = draw.random() < 0.7 and 'grid_mapping_name' in cdl and 'units = ""' not in cdl
    ncgen(path, re.sub(r'.*:(crs_wkt|spatial_ref|GeoTransform) = .*', '', cdl) if bare else cdl, draw.choice(['1', '3']))
    return {'name': f'{text} {options} bare={bare}', 'variable': 'Band1', **as_read(f'NETCDF:{path}:Band1')}


def ncgen(path, cdl, kind):
    subprocess.run(['ncgen', '-k', kind, '-o', path], input=cdl, text=True, check=True, capture_output=True)


def rotated(path, draw):
    pole = [draw.uniform(-80, 80), draw.uniform(-180, 180), draw.choice([0, 0, 180, 25])]
    west = draw.choice([-20, 5, 340])
    ncgen(path, f'''netcdf t {{ dimensions: rlat = 2; rlon = 3; variables: short z(rlat, rlon); z:grid_mapping = "pole";
      double rlon(rlon); rlon:standard_name = "grid_longitude"; rlon:units = "degrees"; rlon:axis = "X";
      double rlat(rlat); rlat:standard_name = "grid_latitude"; rlat:units = "degrees"; rlat:axis = "Y";
      char pole; pole:earth_radius = 6371229.; pole:grid_mapping_name = "rotated_latitude_longitude"; pole:grid_north_pole_latitude = {pole[0]};
      pole:grid_north_pole_longitude = {pole[1]}; pole:north_pole_grid_longitude = {pole[2]}.;
      data: rlon = {west}, {west + 1}, {west + 2}; rlat = -3, -2; z = 0, 1, 2, 3, 4, 5; }}''', '1')
    return {'name': f'pole {pole} from {west}', 'variable': 'z', **as_read(f'NETCDF:{path}:z')}


def netcdf(path, draw):
    kind = draw.choice(['1', '2', '5', '3', '3', '3', '4'])
    types = {'byte': (-128, 127), 'short': (-32000, 32000), 'int': (-2e9, 2e9), 'float': (-1e4, 1e4), 'double': (-1e4, 1e4)}
    if kind == '3':
        types.update({'ubyte': (0, 254), 'ushort': (0, 65000), 'uint': (0, 4e9), 'int64': (-1e15, 1e15), 'uint64': (0, 1e15)})
    name, (low, high) = draw.choice(list(types.items()))
    cells = [draw.uniform(low, high) if name in ('float', 'double') else draw.randint(int(low), int(high)) for _ in range(24)]
    notes, inner = [], sorted(cells)[3:-3]
    empty = draw.choice(['nothing', '_FillValue', '_FillValue', 'missing_value', 'valid_range', 'unwritten'])
    # The conventions put a fill value outside the valid range. GDAL drops a range that ends on it.
    if empty in ('_FillValue', 'missing_value', 'valid_range'):
        notes.append(f'{name} z:{"_FillValue" if empty == "valid_range" else empty} = {min(cells) if empty == "valid_range" else cells[5]}')
    if empty == 'valid_range' and name not in ('byte', 'int64', 'uint64', 'uint'):
        notes.append(f'{name} z:valid_range = {inner[0]}, {inner[-1]}')
    if empty == 'unwritten' and 'byte' not in name and '64' not in name:
        cells[3] = '_'
    if name == 'byte' and kind != '3' and empty == 'nothing':
        notes += draw.choice([[], ['z:_Unsigned = "true"'], ['z:valid_range = 0s, 255s']])
    if draw.random() < 0.5:
        precision = draw.choice(['float', 'double'])
        notes += [f'{precision} z:scale_factor = {draw.choice([0.01, 0.5, 0.0018311])}', f'{precision} z:add_offset = {draw.choice([0, 273.15])}']
    if kind in '34':
        order = draw.choice(['little', 'big'])
        notes += [f'{each}:_Endianness = "{order}"' for each in ('z', 'lon', 'time')]
        notes += draw.choice([[], ['z:_ChunkSizes = 1, 2, 3'], ['z:_DeflateLevel = 2', 'z:_Shuffle = "true"'], ['z:_Fletcher32 = "true"']])
    unit, per_day = draw.choice([('days', 1), ('hours', 24), ('minutes', 1440), ('seconds', 86400)])
    year, month, day = draw.choice([1, 1500, 1850, 1900, 1970, 2000]), draw.randint(1, 12), draw.randint(1, 28)
    origin = draw.choice([f'{year:04}-{month:02}-{day:02}', f'{year}-{month}-{day} 6:30:00', f'{year:04}-{month:02}-{day:02}T12:00:00Z'])
    calendar = draw.choice(['standard', 'gregorian', 'proleptic_gregorian', 'julian', 'noleap', '365_day', 'all_leap', '366_day', '360_day'])
    first = draw.randint(0, 4 * 50000) / 4
    west = draw.choice([-170, 10.5, 200])
    ncgen(path, f'''netcdf t {{ dimensions: time = {draw.choice(["2", "UNLIMITED"])}; lat = 3; lon = 4; variables:
      double time(time); time:units = "{unit} since {origin}"; time:calendar = "{calendar}";
      float lat(lat); lat:units = "degrees_north"; float lon(lon); lon:units = "degrees_east";
      {name} z(time, lat, lon); {"".join(note + ";" for note in notes)}
      data: time = {first * per_day}, {(first + 45) * per_day}; lat = {draw.choice(["1, 2, 3", "3, 2, 1"])};
      lon = {west}, {west + 1}, {west + 2}, {west + 3}; z = {", ".join(map(str, cells))}; }}''', kind)
    dump = subprocess.run(['ncdump', '-i', '-v', 'time', path], capture_output=True, text=True, check=True).stdout
    read = as_read(f'NETCDF:{path}:z')
    return {'name': f'kind {kind} {name} {notes} {unit} since {origin} {calendar}', 'variable': 'z', **read, 'degrees': read['centres'],
            'times': re.findall(r'"(.*?)"', dump.split('data:')[1])}


asked = json.load(sys.stdin)
for kind, make, share in [('GeoTIFF', geotiff, 1), ('NetCDF values and times', netcdf, 0.4), ('NetCDF mappings', mapped, 0.3), ('NetCDF rotated poles', rotated, 0.02)]:
    for number in range(max(1, round(share * asked['count']))):
        path = os.path.join(asked['folder'], f'{make.__name__}{number}.{"tif" if make is geotiff else "nc"}')
        try:
            print(json.dumps({'kind': kind, 'path': path, **make(path, random.Random(f'{asked["seed"]} {kind} {number}'))}, allow_nan=False))
        except RuntimeError:
            # GDAL cannot write every mix of options.
            pass
