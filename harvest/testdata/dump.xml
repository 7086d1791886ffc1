<collection xmlns="http://www.loc.gov/MARC21/slim">
  <record>
    <leader>00000nam a2200000 i 4500</leader>
    <controlfield tag="001">000123</controlfield>
    <controlfield tag="005">20260501093000.0</controlfield>
  </record>
  <record>
    <leader>00000dam a2200000 i 4500</leader>
    <controlfield tag="001">000124</controlfield>
  </record>
</collection>
