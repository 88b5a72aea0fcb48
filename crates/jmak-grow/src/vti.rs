//! VTK image data, which ParaView opens and DAMASK takes as a grid.

use std::io::{self, Seek, SeekFrom, Write};

use miniz_oxide::deflate::compress_to_vec_zlib;

use crate::voxels::Snapshot;

/// Stands in the files of a grown structure, so that a later run may replace them.
pub const SIGNATURE: &str = "Grown by jmak";

impl Snapshot<'_> {
    /// Writes `voxels`³ cells with the array `material`, which is 0 for austenite. Returns their [counts](Self::count).
    ///
    /// Each layer is one compressed block, so that only a few are ever in memory.
    pub fn write_vti(&self, voxels: usize, file: &mut (impl Write + Seek)) -> io::Result<Vec<u64>> {
        let (extent, spacing) = (
            format!("0 {voxels} 0 {voxels} 0 {voxels}"),
            self.structure.side / voxels as f64,
        );
        write!(
            file,
            "<?xml version=\"1.0\"?>\n<!-- {SIGNATURE} -->\n<VTKFile type=\"ImageData\" version=\"1.0\" \
             byte_order=\"LittleEndian\" header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<ImageData \
             WholeExtent=\"{extent}\" Origin=\"0 0 0\" Spacing=\"{spacing:e} {spacing:e} {spacing:e}\">\n<Piece \
             Extent=\"{extent}\">\n<CellData Scalars=\"material\"><DataArray type=\"Int32\" Name=\"material\" \
             format=\"appended\" offset=\"0\"/></CellData>\n</Piece>\n</ImageData>\n<AppendedData \
             encoding=\"raw\">\n_"
        )?;
        // The blocks' count and size, 0 for no partial one, and then their packed sizes, which are filled in last.
        let (header_at, mut header) = (
            file.stream_position()?,
            vec![voxels, 4 * voxels * voxels, 0],
        );
        file.write_all(&vec![0; 8 * (3 + voxels)])?;
        let pack = |layer: Vec<u32>| {
            compress_to_vec_zlib(
                layer
                    .iter()
                    .map(|label| label.to_le_bytes())
                    .collect::<Vec<_>>()
                    .as_flattened(),
                1,
            )
        };
        let counts = self.layers(voxels, pack, |blocks| {
            header.extend(blocks.iter().map(Vec::len));
            blocks.iter().try_for_each(|block| file.write_all(block))
        })?;
        file.write_all(b"\n</AppendedData>\n</VTKFile>\n")?;
        file.seek(SeekFrom::Start(header_at))?;
        file.write_all(
            &header
                .iter()
                .flat_map(|&number| (number as u64).to_le_bytes())
                .collect::<Vec<_>>(),
        )?;
        Ok(counts)
    }
}
