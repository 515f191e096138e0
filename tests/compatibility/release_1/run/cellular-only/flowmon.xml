<?xml version="1.0" ?>
<FlowMonitor>
  <FlowStats>
    <Flow flowId="1" timeFirstTxPacket="+61000000ns" timeFirstRxPacket="+0ns" timeLastTxPacket="+671000000ns" timeLastRxPacket="+0ns" delaySum="+0ns" jitterSum="+0ns" lastDelay="+0ns" maxDelay="+0ns" minDelay="+9.22337203685478e+18ns" txBytes="5272" rxBytes="0" txPackets="93" rxPackets="0" lostPackets="93" timesForwarded="0">
      <delayHistogram nBins="0" >
      </delayHistogram>
      <jitterHistogram nBins="0" >
      </jitterHistogram>
      <packetSizeHistogram nBins="0" >
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="2" timeFirstTxPacket="+61000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+671000000ns" timeLastRxPacket="+671999000ns" delaySum="+73931000ns" jitterSum="+10000000ns" lastDelay="+999000ns" maxDelay="+3999000ns" minDelay="+999000ns" txBytes="5272" rxBytes="3918" txPackets="93" rxPackets="69" lostPackets="24" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="0" start="0" width="0.001" count="66" />
        <bin index="1" start="0.001" width="0.001" count="2" />
        <bin index="3" start="0.003" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="4" >
        <bin index="0" start="0" width="0.001" count="62" />
        <bin index="1" start="0.001" width="0.001" count="4" />
        <bin index="3" start="0.003" width="0.001" count="2" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="2" start="40" width="20" count="45" />
        <bin index="3" start="60" width="20" count="9" />
        <bin index="4" start="80" width="20" count="15" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="3" timeFirstTxPacket="+61000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+671000000ns" timeLastRxPacket="+671999000ns" delaySum="+67937000ns" jitterSum="+8000000ns" lastDelay="+999000ns" maxDelay="+3999000ns" minDelay="+999000ns" txBytes="5272" rxBytes="3658" txPackets="93" rxPackets="63" lostPackets="30" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="0" start="0" width="0.001" count="60" />
        <bin index="1" start="0.001" width="0.001" count="2" />
        <bin index="3" start="0.003" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="4" >
        <bin index="0" start="0" width="0.001" count="58" />
        <bin index="1" start="0.001" width="0.001" count="2" />
        <bin index="3" start="0.003" width="0.001" count="2" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="2" start="40" width="20" count="39" />
        <bin index="3" start="60" width="20" count="9" />
        <bin index="4" start="80" width="20" count="15" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="4" timeFirstTxPacket="+73333333ns" timeFirstRxPacket="+85928802ns" timeLastTxPacket="+673333333ns" timeLastRxPacket="+685928787ns" delaySum="+591986533ns" jitterSum="+45ns" lastDelay="+12595454ns" maxDelay="+12595484ns" minDelay="+12595454ns" txBytes="2992" rxBytes="2992" txPackets="47" rxPackets="47" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="47" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="46" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="47" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="5" timeFirstTxPacket="+76666666ns" timeFirstRxPacket="+88928802ns" timeLastTxPacket="+676666666ns" timeLastRxPacket="+688928787ns" delaySum="+502747111ns" jitterSum="+45ns" lastDelay="+12262121ns" maxDelay="+12262151ns" minDelay="+12262121ns" txBytes="2602" rxBytes="2602" txPackets="41" rxPackets="41" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="41" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="40" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="41" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
  </FlowStats>
  <Ipv4FlowClassifier>
    <Flow flowId="4" sourceAddress="7.0.0.3" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="47" />
    </Flow>
    <Flow flowId="5" sourceAddress="7.0.0.4" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="41" />
    </Flow>
    <Flow flowId="1" sourceAddress="10.1.0.1" destinationAddress="10.1.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="93" />
    </Flow>
    <Flow flowId="2" sourceAddress="10.1.0.1" destinationAddress="10.1.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="93" />
    </Flow>
    <Flow flowId="3" sourceAddress="10.1.0.1" destinationAddress="10.1.0.4" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="93" />
    </Flow>
  </Ipv4FlowClassifier>
  <FlowProbes>
    <FlowProbe index="0">
      <FlowStats  flowId="1" packets="93" bytes="5272" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="2" packets="93" bytes="5272" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="3" packets="93" bytes="5272" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="47" bytes="2992" delayFromFirstProbeSum="+591986533ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="41" bytes="2602" delayFromFirstProbeSum="+502747111ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="1">
    </FlowProbe>
    <FlowProbe index="2">
      <FlowStats  flowId="2" packets="69" bytes="3918" delayFromFirstProbeSum="+73931000ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="47" bytes="2992" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="3">
      <FlowStats  flowId="3" packets="63" bytes="3658" delayFromFirstProbeSum="+67937000ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="41" bytes="2602" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
  </FlowProbes>
</FlowMonitor>
