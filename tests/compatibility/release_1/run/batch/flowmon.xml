<?xml version="1.0" ?>
<FlowMonitor>
  <FlowStats>
    <Flow flowId="1" timeFirstTxPacket="+61000000ns" timeFirstRxPacket="+0ns" timeLastTxPacket="+81000000ns" timeLastRxPacket="+0ns" delaySum="+0ns" jitterSum="+0ns" lastDelay="+0ns" maxDelay="+0ns" minDelay="+9.22337203685478e+18ns" txBytes="1024" rxBytes="0" txPackets="14" rxPackets="0" lostPackets="14" timesForwarded="0">
      <delayHistogram nBins="0" >
      </delayHistogram>
      <jitterHistogram nBins="0" >
      </jitterHistogram>
      <packetSizeHistogram nBins="0" >
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="2" timeFirstTxPacket="+61000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+81000000ns" timeLastRxPacket="+76999000ns" delaySum="+9990000ns" jitterSum="+0ns" lastDelay="+999000ns" maxDelay="+999000ns" minDelay="+999000ns" txBytes="1024" rxBytes="746" txPackets="14" rxPackets="10" lostPackets="4" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="10" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="9" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="2" start="40" width="20" count="1" />
        <bin index="3" start="60" width="20" count="9" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="3" timeFirstTxPacket="+61000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+81000000ns" timeLastRxPacket="+81999000ns" delaySum="+10989000ns" jitterSum="+0ns" lastDelay="+999000ns" maxDelay="+999000ns" minDelay="+999000ns" txBytes="1024" rxBytes="790" txPackets="14" rxPackets="11" lostPackets="3" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="11" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="10" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="2" start="40" width="20" count="2" />
        <bin index="3" start="60" width="20" count="9" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="4" timeFirstTxPacket="+73333333ns" timeFirstRxPacket="+85928802ns" timeLastTxPacket="+73333333ns" timeLastRxPacket="+85928802ns" delaySum="+12595469ns" jitterSum="+0ns" lastDelay="+12595469ns" maxDelay="+12595469ns" minDelay="+12595469ns" txBytes="68" rxBytes="68" txPackets="1" rxPackets="1" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="0" >
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="1" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="5" timeFirstTxPacket="+73333333ns" timeFirstRxPacket="+73445379ns" timeLastTxPacket="+82458699ns" timeLastRxPacket="+82758745ns" delaySum="+2929938ns" jitterSum="+1622864ns" lastDelay="+300046ns" maxDelay="+537478ns" minDelay="+112046ns" txBytes="902" rxBytes="902" txPackets="11" rxPackets="11" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="11" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="10" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="2" />
        <bin index="4" start="80" width="20" count="9" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="6" timeFirstTxPacket="+73333333ns" timeFirstRxPacket="+73445366ns" timeLastTxPacket="+82458699ns" timeLastRxPacket="+82758732ns" delaySum="+2929795ns" jitterSum="+1622864ns" lastDelay="+300033ns" maxDelay="+537465ns" minDelay="+112033ns" txBytes="902" rxBytes="902" txPackets="11" rxPackets="11" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="11" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="10" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="2" />
        <bin index="4" start="80" width="20" count="9" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="7" timeFirstTxPacket="+75000000ns" timeFirstRxPacket="+75112014ns" timeLastTxPacket="+80000000ns" timeLastRxPacket="+80112014ns" delaySum="+224028ns" jitterSum="+0ns" lastDelay="+112014ns" maxDelay="+112014ns" minDelay="+112014ns" txBytes="136" rxBytes="136" txPackets="2" rxPackets="2" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="2" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="8" timeFirstTxPacket="+75000000ns" timeFirstRxPacket="+75112046ns" timeLastTxPacket="+80000000ns" timeLastRxPacket="+80112046ns" delaySum="+224092ns" jitterSum="+0ns" lastDelay="+112046ns" maxDelay="+112046ns" minDelay="+112046ns" txBytes="136" rxBytes="136" txPackets="2" rxPackets="2" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="2" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="9" timeFirstTxPacket="+76666666ns" timeFirstRxPacket="+76778680ns" timeLastTxPacket="+82018666ns" timeLastRxPacket="+82338680ns" delaySum="+1044070ns" jitterSum="+504000ns" lastDelay="+320014ns" maxDelay="+320014ns" minDelay="+112014ns" txBytes="386" rxBytes="386" txPackets="5" rxPackets="5" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="5" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="4" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="2" />
        <bin index="4" start="80" width="20" count="3" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="10" timeFirstTxPacket="+76666666ns" timeFirstRxPacket="+76778699ns" timeLastTxPacket="+82018666ns" timeLastRxPacket="+82338699ns" delaySum="+1044165ns" jitterSum="+504000ns" lastDelay="+320033ns" maxDelay="+320033ns" minDelay="+112033ns" txBytes="386" rxBytes="386" txPackets="5" rxPackets="5" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="5" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="4" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="2" />
        <bin index="4" start="80" width="20" count="3" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="11" timeFirstTxPacket="+76666666ns" timeFirstRxPacket="+88928802ns" timeLastTxPacket="+76666666ns" timeLastRxPacket="+88928802ns" delaySum="+12262136ns" jitterSum="+0ns" lastDelay="+12262136ns" maxDelay="+12262136ns" minDelay="+12262136ns" txBytes="68" rxBytes="68" txPackets="1" rxPackets="1" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="0" >
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="1" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="12" timeFirstTxPacket="+80000000ns" timeFirstRxPacket="+92928802ns" timeLastTxPacket="+80000000ns" timeLastRxPacket="+92928802ns" delaySum="+12928802ns" jitterSum="+0ns" lastDelay="+12928802ns" maxDelay="+12928802ns" minDelay="+12928802ns" txBytes="68" rxBytes="68" txPackets="1" rxPackets="1" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="0" >
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="1" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
  </FlowStats>
  <Ipv4FlowClassifier>
    <Flow flowId="12" sourceAddress="7.0.0.2" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="1" />
    </Flow>
    <Flow flowId="4" sourceAddress="7.0.0.3" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="1" />
    </Flow>
    <Flow flowId="11" sourceAddress="7.0.0.4" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="1" />
    </Flow>
    <Flow flowId="1" sourceAddress="10.1.0.1" destinationAddress="10.1.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="14" />
    </Flow>
    <Flow flowId="2" sourceAddress="10.1.0.1" destinationAddress="10.1.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="14" />
    </Flow>
    <Flow flowId="3" sourceAddress="10.1.0.1" destinationAddress="10.1.0.4" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="14" />
    </Flow>
    <Flow flowId="7" sourceAddress="10.2.0.1" destinationAddress="10.2.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="2" />
    </Flow>
    <Flow flowId="8" sourceAddress="10.2.0.1" destinationAddress="10.2.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="2" />
    </Flow>
    <Flow flowId="9" sourceAddress="10.2.0.2" destinationAddress="10.2.0.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="5" />
    </Flow>
    <Flow flowId="10" sourceAddress="10.2.0.2" destinationAddress="10.2.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="5" />
    </Flow>
    <Flow flowId="5" sourceAddress="10.2.0.3" destinationAddress="10.2.0.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="11" />
    </Flow>
    <Flow flowId="6" sourceAddress="10.2.0.3" destinationAddress="10.2.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="11" />
    </Flow>
  </Ipv4FlowClassifier>
  <FlowProbes>
    <FlowProbe index="0">
      <FlowStats  flowId="1" packets="14" bytes="1024" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="2" packets="14" bytes="1024" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="3" packets="14" bytes="1024" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="1" bytes="68" delayFromFirstProbeSum="+12595469ns" >
      </FlowStats>
      <FlowStats  flowId="11" packets="1" bytes="68" delayFromFirstProbeSum="+12262136ns" >
      </FlowStats>
      <FlowStats  flowId="12" packets="1" bytes="68" delayFromFirstProbeSum="+12928802ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="1">
      <FlowStats  flowId="5" packets="11" bytes="902" delayFromFirstProbeSum="+2929938ns" >
      </FlowStats>
      <FlowStats  flowId="7" packets="2" bytes="136" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="8" packets="2" bytes="136" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="9" packets="5" bytes="386" delayFromFirstProbeSum="+1044070ns" >
      </FlowStats>
      <FlowStats  flowId="12" packets="1" bytes="68" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="2">
      <FlowStats  flowId="2" packets="10" bytes="746" delayFromFirstProbeSum="+9990000ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="1" bytes="68" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="11" bytes="902" delayFromFirstProbeSum="+2929795ns" >
      </FlowStats>
      <FlowStats  flowId="7" packets="2" bytes="136" delayFromFirstProbeSum="+224028ns" >
      </FlowStats>
      <FlowStats  flowId="9" packets="5" bytes="386" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="10" packets="5" bytes="386" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="3">
      <FlowStats  flowId="3" packets="11" bytes="790" delayFromFirstProbeSum="+10989000ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="11" bytes="902" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="11" bytes="902" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="8" packets="2" bytes="136" delayFromFirstProbeSum="+224092ns" >
      </FlowStats>
      <FlowStats  flowId="10" packets="5" bytes="386" delayFromFirstProbeSum="+1044165ns" >
      </FlowStats>
      <FlowStats  flowId="11" packets="1" bytes="68" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
  </FlowProbes>
</FlowMonitor>
