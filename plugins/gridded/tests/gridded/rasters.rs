//! Rasters: placement, bands, packing, and the formats that are refused.

use gdal::{GeoTransform, Metadata};

use crate::fixture::*;

const TOP_DOWN: Option<GeoTransform> = Some([90.0, 20.0, 0.0, -5.0, 0.0, -10.0]);
const TIFF: &str = "{file: vp.tif}";

#[test]
fn samples_lie_at_cell_centres_whichever_way_the_file_ties_them() {
    for tie in ["Area", "Point"] {
        let survey = Survey::new(SECTION);
        let mut dataset = survey.write_tiff("vp.tif", TOP_DOWN, &rows(ramp));
        dataset.set_metadata_item("AREA_OR_POINT", tie, "").unwrap();
        drop(dataset);
        survey.assert_ramp(&with_vp(TIFF, ""));
    }
}

#[test]
fn rows_may_run_upwards() {
    let survey = Survey::new(SECTION);
    let values = tabulate(&[(0, &X), (2, &[-30.0, -20.0, -10.0])], ramp);
    survey.write_tiff("vp.tif", Some([90.0, 20.0, 0.0, -35.0, 0.0, 10.0]), &values);
    survey.assert_ramp(&with_vp(TIFF, ""));
}

#[test]
fn scale_offset_and_no_data_are_honoured() {
    let survey = Survey::new(SECTION);
    let packed = rows(|point| (ramp(point) - 2000.0) / 0.25);
    let write = |no_data| {
        let dataset = survey.write_tiff("vp.tif", TOP_DOWN, &packed);
        let mut band = dataset.rasterband(1).unwrap();
        band.set_scale(0.25).unwrap();
        band.set_offset(2000.0).unwrap();
        band.set_no_data_value(Some(no_data)).unwrap();
    };
    write(-9999.0);
    survey.assert_ramp(&with_vp(TIFF, ""));
    write(packed[1]);
    survey.assert_error(&with_vp(TIFF, ""), 2, &["vp.tif, sample {x: 1, z: 0}", "no-data"]);
}

#[test]
fn one_of_several_bands_must_be_chosen() {
    let survey = Survey::new(SECTION);
    survey.write_tiff("vp.tif", TOP_DOWN, &[rows(|_| 4100.0), rows(ramp)].concat());
    survey.assert_ramp(&with_vp("{file: vp.tif, band: 2}", ""));
    survey.assert_error(&with_vp(TIFF, ""), 2, &["2 bands"]);
    survey.assert_error(&with_vp("{file: vp.tif, band: 3}", ""), 2, &["no band 3"]);
    survey.assert_error(&with_vp("{file: vp.tif, variable: vp}", ""), 2, &["for netCDF"]);
}

#[test]
fn geometry_is_never_guessed() {
    let survey = Survey::new(SECTION);
    survey.write_tiff("vp.tif", None, &rows(ramp));
    survey.assert_error(&with_vp(TIFF, ""), 2, &["vp.tif", "give a `layout`"]);
    survey.assert_ramp(&with_vp(TIFF, &format!("layout: {ROWS}")));
    let columns = format!("layout: {}", ROWS.replace("fastest: x", "fastest: z"));
    survey.assert_error(&with_vp(TIFF, &columns), 2, &["4 x 3", "3 x 4", "looks transposed"]);

    survey.write_tiff("vp.tif", Some([90.0, 20.0, 20.0, -5.0, 2.0, 2.0]), &rows(ramp));
    survey.assert_error(&with_vp(TIFF, ""), 2, &["axes are parallel"]);
}

#[test]
fn only_a_file_s_own_layout_overrides_its_geotransform() {
    let survey = Survey::new(SECTION);
    survey.write_tiff("vp.tif", TOP_DOWN, &rows(ramp));
    survey.assert_ramp(&with_vp(TIFF, &format!("layout: {}", ROWS.replace("100", "700"))));
    survey.write_tiff("vp.tif", Some([0.0, 3.0, 0.0, 0.0, 0.0, 3.0]), &rows(ramp));
    survey.assert_ramp(&with_vp(&format!("{{file: vp.tif, layout: {ROWS}}}"), ""));
}

#[test]
fn a_world_file_places_a_plain_tiff() {
    let survey = Survey::new(SECTION);
    survey.write_tiff("vp.tif", None, &rows(ramp));
    survey.write("vp.tfw", "20\n0\n0\n-10\n100\n-10\n");
    survey.assert_ramp(&with_vp(TIFF, ""));
}

#[test]
fn bands_with_a_layout_make_a_volume() {
    let survey = Survey::new(VOLUME);
    survey.write_tiff("vp.tif", TOP_DOWN, &tabulate(&[(0, &X), (2, &Z), (1, &Y)], ramp));
    survey.assert_error(&with_vp(TIFF, ""), 2, &["give a `layout`"]);
    survey.assert_ramp(&with_vp(TIFF, &crate::raw::volume_layout("[x, z, y]")));
}

#[test]
fn virtual_rasters_are_not_opened() {
    let survey = Survey::new(SECTION);
    let dataset = survey.write_tiff("vp.tif", TOP_DOWN, &rows(ramp));
    let driver = gdal::DriverManager::get_driver_by_name("VRT").unwrap();
    dataset.create_copy(&driver, survey.path("vp.vrt"), &Default::default()).unwrap();
    drop(dataset);
    survey.assert_error(&with_vp("{file: vp.vrt}", ""), 2, &["not a readable GeoTIFF"]);
}

#[test]
fn a_file_cut_short_is_an_error() {
    let survey = Survey::new(SECTION);
    let header = "ncols 4\nnrows 3\nxllcorner 90\nyllcorner -35\ndx 20\ndy 10\n";
    let numbers: Vec<_> = rows(ramp).iter().map(f64::to_string).collect();
    let yaml = with_vp("{file: vp.asc}", "");
    survey.write("vp.asc", format!("{header}{}\n", numbers.join(" ")));
    survey.assert_ramp(&yaml);
    survey.write("vp.asc", format!("{header}{}\n", numbers[..7].join(" ")));
    survey.assert_error(&yaml, 2, &["vp.asc: GDAL cannot read it"]);
}

#[test]
fn a_mask_marks_no_data_inside_the_file_beside_it_or_as_an_alpha_band() {
    use gdal::raster::{Buffer, ColorInterpretation};

    let frame = Some([90.0, 20.0, 0.0, -5.0, 0.0, -10.0]);
    let opacities: Vec<_> = (0..12).map(|k| if k == 6 { 0.0 } else { 255.0 }).collect();
    let assert_masked = |survey: &Survey| {
        survey.assert_error(&with_vp("{file: vp.tif}", ""), 2, &["{x: 2, z: 1}", "no-data"]);
    };
    for is_internal in ["YES", "NO"] {
        let survey = Survey::new(SECTION);
        gdal::config::set_thread_local_config_option("GDAL_TIFF_INTERNAL_MASK", is_internal)
            .unwrap();
        let dataset = survey.write_tiff("vp.tif", frame, &rows(ramp));
        let mut band = dataset.rasterband(1).unwrap();
        band.create_mask_band(true).unwrap();
        let mut buffer = Buffer::new((4, 3), opacities.clone());
        band.open_mask_band().unwrap().write((0, 0), (4, 3), &mut buffer).unwrap();
        drop(dataset);
        assert_eq!(survey.path("vp.tif.msk").exists(), is_internal == "NO");
        assert_masked(&survey);
    }
    let survey = Survey::new(SECTION);
    let dataset = survey.write_tiff("vp.tif", frame, &[rows(ramp), opacities].concat());
    dataset
        .rasterband(2)
        .unwrap()
        .set_color_interpretation(ColorInterpretation::AlphaBand)
        .unwrap();
    drop(dataset);
    assert_masked(&survey);
}
