<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Évora"><coordinates><x>-7.9</x><y>38.57</y></coordinates></node>
   <node id="Porto"><coordinates><x>-8.61</x><y>41.15</y></coordinates></node>
   <node id="Vila Real"><coordinates><x>-7.74</x><y>41.3</y></coordinates></node>
   <node id="Faro"><coordinates><x>-7.93</x><y>37.02</y></coordinates></node>
  </nodes>
  <links>
   <link id="L0"><source>Évora</source><target>Porto</target></link>
   <link id="L1"><source>Évora</source><target>Vila Real</target></link>
   <link id="L2"><source>Porto</source><target>Vila Real</target></link>
   <link id="L3"><source>Évora</source><target>Faro</target></link>
   <link id="L4"><source>Porto</source><target>Faro</target></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D0"><source>Évora</source><target>Porto</target><demandValue> 1.5 </demandValue></demand>
  <demand id="D1"><source>Porto</source><target>Évora</target><demandValue> 0.25 </demandValue></demand>
  <demand id="D2"><source>Vila Real</source><target>Faro</target><demandValue> 1200 </demandValue></demand>
 </demands>
</network>
