//! What is unusual about a file, so that a correction can name the files that it concerns.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Peculiarity {
    /// An MTEX table has no area, and its `diameter` is the longest chord.
    LongestChord,
    /// An ImageJ table is of lines, which have an area too.
    AreasOfLines,
    NeighbourLists,
    Dil805Titles,
    GapsAmongUnits,
    SizesAlsoInPixels,
    /// The times are durations, clock times or dates.
    TypedTimes,
    /// The times are plain numbers that start far from 0.
    ClockReadings,
    /// An image is read otherwise than its stored recipe says.
    UncleanMask,
}
