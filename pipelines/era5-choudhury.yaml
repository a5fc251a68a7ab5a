# Choudhury's model on hourly ERA5 cloud, with ozone, water vapour, aerosol and a DEM from other grids.
# The data folder is $GRIDRAD_DATA, or data/ beside this file.
version: 1
model: choudhury
cloud: ${GRIDRAD_DATA:-data}/uk_may2018/era5_-7_-3_49.5_51.5_may_2018.nc#tcc
elevation: ${GRIDRAD_DATA:-data}/uk_may2018/orog_land-rcm_uk_12km_osgb.nc
# Monthly climatologies from NASA's MERRA-2 (Gelaro et al. 2017). ESA CCI ozone, ERA5 tcwv or CAMS aod550
# serve too: hourly, daily or monthly.
ozone: ${GRIDRAD_DATA:-data}/../reference/merra2_atmosphere_1deg.nc#ozone
water_vapour: ${GRIDRAD_DATA:-data}/../reference/merra2_atmosphere_1deg.nc#water_vapour
aod550: ${GRIDRAD_DATA:-data}/../reference/merra2_atmosphere_1deg.nc#aod550
# ERA5's first and last local days may lack hours.
start: 2018-05-02
end: 2018-05-30
variables: [global_radiation, diffuse_radiation, par, clear_sky_radiation, quality]
output: out/era5-choudhury.zarr
