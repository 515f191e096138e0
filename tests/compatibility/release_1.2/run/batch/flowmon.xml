<?xml version="1.0" ?>
<FlowMonitor>
  <FlowStats>
    <Flow flowId="1" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+100000000ns" timeLastRxPacket="+91999000ns" delaySum="+25990000ns" jitterSum="+6000000ns" lastDelay="+1999000ns" maxDelay="+3999000ns" minDelay="+1999000ns" txBytes="1112" rxBytes="712" txPackets="16" rxPackets="10" lostPackets="6" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="1" start="0.001" width="0.001" count="5" />
        <bin index="2" start="0.002" width="0.001" count="4" />
        <bin index="3" start="0.003" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="3" >
        <bin index="0" start="0" width="0.001" count="4" />
        <bin index="1" start="0.001" width="0.001" count="4" />
        <bin index="2" start="0.002" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="2" start="40" width="20" count="2" />
        <bin index="3" start="60" width="20" count="8" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="2" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+100000000ns" timeLastRxPacket="+101999000ns" delaySum="+36986000ns" jitterSum="+6000000ns" lastDelay="+1999000ns" maxDelay="+3999000ns" minDelay="+1999000ns" txBytes="1112" rxBytes="956" txPackets="16" rxPackets="14" lostPackets="2" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="1" start="0.001" width="0.001" count="7" />
        <bin index="2" start="0.002" width="0.001" count="5" />
        <bin index="3" start="0.003" width="0.001" count="2" />
      </delayHistogram>
      <jitterHistogram nBins="3" >
        <bin index="0" start="0" width="0.001" count="8" />
        <bin index="1" start="0.001" width="0.001" count="4" />
        <bin index="2" start="0.002" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="2" start="40" width="20" count="4" />
        <bin index="3" start="60" width="20" count="10" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="3" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+100000000ns" timeLastRxPacket="+82999000ns" delaySum="+34988000ns" jitterSum="+5000000ns" lastDelay="+2999000ns" maxDelay="+3999000ns" minDelay="+1999000ns" txBytes="1112" rxBytes="868" txPackets="16" rxPackets="12" lostPackets="4" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="1" start="0.001" width="0.001" count="4" />
        <bin index="2" start="0.002" width="0.001" count="5" />
        <bin index="3" start="0.003" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="3" >
        <bin index="0" start="0" width="0.001" count="7" />
        <bin index="1" start="0.001" width="0.001" count="3" />
        <bin index="2" start="0.002" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="2" start="40" width="20" count="2" />
        <bin index="3" start="60" width="20" count="10" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="4" timeFirstTxPacket="+75000000ns" timeFirstRxPacket="+75116014ns" timeLastTxPacket="+84330962ns" timeLastRxPacket="+84446976ns" delaySum="+352042ns" jitterSum="+8000ns" lastDelay="+116014ns" maxDelay="+120014ns" minDelay="+116014ns" txBytes="234" rxBytes="234" txPackets="3" rxPackets="3" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="2" />
        <bin index="4" start="80" width="20" count="1" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="5" timeFirstTxPacket="+75000000ns" timeFirstRxPacket="+75116046ns" timeLastTxPacket="+84330962ns" timeLastRxPacket="+84447008ns" delaySum="+352138ns" jitterSum="+8000ns" lastDelay="+116046ns" maxDelay="+120046ns" minDelay="+116046ns" txBytes="234" rxBytes="234" txPackets="3" rxPackets="3" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="2" />
        <bin index="4" start="80" width="20" count="1" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="6" timeFirstTxPacket="+75472027ns" timeFirstRxPacket="+75588041ns" timeLastTxPacket="+75941002ns" timeLastRxPacket="+76061016ns" delaySum="+236028ns" jitterSum="+4000ns" lastDelay="+120014ns" maxDelay="+120014ns" minDelay="+116014ns" txBytes="161" rxBytes="161" txPackets="2" rxPackets="2" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="1" />
        <bin index="4" start="80" width="20" count="1" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="7" timeFirstTxPacket="+75472027ns" timeFirstRxPacket="+75588060ns" timeLastTxPacket="+75941002ns" timeLastRxPacket="+76061035ns" delaySum="+236066ns" jitterSum="+4000ns" lastDelay="+120033ns" maxDelay="+120033ns" minDelay="+116033ns" txBytes="161" rxBytes="161" txPackets="2" rxPackets="2" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="1" />
        <bin index="4" start="80" width="20" count="1" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="8" timeFirstTxPacket="+75824969ns" timeFirstRxPacket="+75941015ns" timeLastTxPacket="+87092162ns" timeLastRxPacket="+87432208ns" delaySum="+928230ns" jitterSum="+480000ns" lastDelay="+340046ns" maxDelay="+340046ns" minDelay="+112046ns" txBytes="396" rxBytes="396" txPackets="5" rxPackets="5" lostPackets="0" timesForwarded="0">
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
    <Flow flowId="9" timeFirstTxPacket="+75824969ns" timeFirstRxPacket="+75941002ns" timeLastTxPacket="+87092162ns" timeLastRxPacket="+87432195ns" delaySum="+928165ns" jitterSum="+480000ns" lastDelay="+340033ns" maxDelay="+340033ns" minDelay="+112033ns" txBytes="396" rxBytes="396" txPackets="5" rxPackets="5" lostPackets="0" timesForwarded="0">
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
    <Flow flowId="10" timeFirstTxPacket="+76666666ns" timeFirstRxPacket="+88928799ns" timeLastTxPacket="+86666666ns" timeLastRxPacket="+98928799ns" delaySum="+24524266ns" jitterSum="+0ns" lastDelay="+12262133ns" maxDelay="+12262133ns" minDelay="+12262133ns" txBytes="134" rxBytes="134" txPackets="2" rxPackets="2" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="2" />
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
    <Flow flowId="11" timeFirstTxPacket="+80000000ns" timeFirstRxPacket="+91928799ns" timeLastTxPacket="+100000000ns" timeLastRxPacket="+111928799ns" delaySum="+35786397ns" jitterSum="+0ns" lastDelay="+11928799ns" maxDelay="+11928799ns" minDelay="+11928799ns" txBytes="201" rxBytes="201" txPackets="3" rxPackets="3" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="12" >
        <bin index="11" start="0.011" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="3" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="12" timeFirstTxPacket="+83333333ns" timeFirstRxPacket="+95928799ns" timeLastTxPacket="+103333333ns" timeLastRxPacket="+115928799ns" delaySum="+37786398ns" jitterSum="+0ns" lastDelay="+12595466ns" maxDelay="+12595466ns" minDelay="+12595466ns" txBytes="201" rxBytes="201" txPackets="3" rxPackets="3" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="3" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
  </FlowStats>
  <Ipv4FlowClassifier>
    <Flow flowId="11" sourceAddress="7.0.0.2" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="3" />
    </Flow>
    <Flow flowId="12" sourceAddress="7.0.0.3" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="3" />
    </Flow>
    <Flow flowId="10" sourceAddress="7.0.0.4" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="2" />
    </Flow>
    <Flow flowId="1" sourceAddress="10.1.0.1" destinationAddress="10.1.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="16" />
    </Flow>
    <Flow flowId="2" sourceAddress="10.1.0.1" destinationAddress="10.1.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="16" />
    </Flow>
    <Flow flowId="3" sourceAddress="10.1.0.1" destinationAddress="10.1.0.4" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="16" />
    </Flow>
    <Flow flowId="4" sourceAddress="10.2.0.1" destinationAddress="10.2.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="3" />
    </Flow>
    <Flow flowId="5" sourceAddress="10.2.0.1" destinationAddress="10.2.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="3" />
    </Flow>
    <Flow flowId="6" sourceAddress="10.2.0.2" destinationAddress="10.2.0.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="2" />
    </Flow>
    <Flow flowId="7" sourceAddress="10.2.0.2" destinationAddress="10.2.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="2" />
    </Flow>
    <Flow flowId="8" sourceAddress="10.2.0.3" destinationAddress="10.2.0.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="5" />
    </Flow>
    <Flow flowId="9" sourceAddress="10.2.0.3" destinationAddress="10.2.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="5" />
    </Flow>
  </Ipv4FlowClassifier>
  <FlowProbes>
    <FlowProbe index="0">
      <FlowStats  flowId="1" packets="16" bytes="1112" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="2" packets="16" bytes="1112" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="3" packets="16" bytes="1112" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="10" packets="2" bytes="134" delayFromFirstProbeSum="+24524266ns" >
      </FlowStats>
      <FlowStats  flowId="11" packets="3" bytes="201" delayFromFirstProbeSum="+35786397ns" >
      </FlowStats>
      <FlowStats  flowId="12" packets="3" bytes="201" delayFromFirstProbeSum="+37786398ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="1">
      <FlowStats  flowId="1" packets="10" bytes="712" delayFromFirstProbeSum="+25990000ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="3" bytes="234" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="3" bytes="234" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="2" bytes="161" delayFromFirstProbeSum="+236028ns" >
      </FlowStats>
      <FlowStats  flowId="8" packets="5" bytes="396" delayFromFirstProbeSum="+928230ns" >
      </FlowStats>
      <FlowStats  flowId="11" packets="3" bytes="201" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="2">
      <FlowStats  flowId="2" packets="14" bytes="956" delayFromFirstProbeSum="+36986000ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="3" bytes="234" delayFromFirstProbeSum="+352042ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="2" bytes="161" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="7" packets="2" bytes="161" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="9" packets="5" bytes="396" delayFromFirstProbeSum="+928165ns" >
      </FlowStats>
      <FlowStats  flowId="12" packets="3" bytes="201" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="3">
      <FlowStats  flowId="3" packets="12" bytes="868" delayFromFirstProbeSum="+34988000ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="3" bytes="234" delayFromFirstProbeSum="+352138ns" >
      </FlowStats>
      <FlowStats  flowId="7" packets="2" bytes="161" delayFromFirstProbeSum="+236066ns" >
      </FlowStats>
      <FlowStats  flowId="8" packets="5" bytes="396" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="9" packets="5" bytes="396" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="10" packets="2" bytes="134" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
  </FlowProbes>
</FlowMonitor>
