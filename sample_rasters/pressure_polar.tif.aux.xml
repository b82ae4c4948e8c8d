<PAMDataset>
  <PAMRasterBand band="1">
    <Description>Sea-level pressure</Description>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">1040.7725830078</MDI>
      <MDI key="STATISTICS_MEAN">1013.7068542792</MDI>
      <MDI key="STATISTICS_MINIMUM">975.4609375</MDI>
      <MDI key="STATISTICS_STDDEV">10.333241919453</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
